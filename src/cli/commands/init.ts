import { existsSync } from 'node:fs';
import { mkdir, realpath, writeFile } from 'node:fs/promises';
import { dirname, join, relative } from 'node:path';
import { CONFIG_FILES, SCHEMA_FILE } from '../../config/file-names.ts';
import { resolvePath } from '../../config/paths.ts';
import { selectProject } from '../../config/select-project.ts';
import { loadSettings } from '../../config/settings.ts';
import { renderSchema, renderStarter, type Starter } from '../../config/starter-config.ts';
import { withStore } from '../../daemon/with-store.ts';
import { messageOf, UsageError } from '../../domain/errors.ts';
import { Projects } from '../../services/projects.ts';
import { ignoredEnvFiles, readCheckout } from '../../workspace/checkout.ts';
import { detectProject } from '../../workspace/ci/detect-project.ts';
import { packageAround, type Source, sourceAt } from '../../workspace/ecosystems/detect-commands.ts';
import { isLocalPath, repoName } from '../../workspace/git/remote.ts';
import { findProgram } from '../../workspace/sandbox/paths.ts';
import { print, table } from '../output.ts';

type Env = NodeJS.ProcessEnv;

export interface Initialised extends Starter {
  file: string;
}

/** Where commands will look for the config, provided that none is there. */
function freeConfigPath(env: Env, cwd: string): string {
  const given = env.WARROOM_CONFIG?.trim();
  const paths = (given ? [given] : CONFIG_FILES).map((path) => resolvePath(path, cwd));
  const taken = paths.find(existsSync);
  if (taken) throw new UsageError(`${taken} exists, and is left as it is: edit it, or remove it to start afresh.`);
  return paths[0] as string;
}

/** A checkout is read where it is. Any other repository is read from the mirror that runs will use. */
async function findRepository(
  given: string | undefined,
  env: Env,
  cwd: string,
): Promise<{ repo: string; source: Source; dir: string; root?: string }> {
  const checkout = isLocalPath(given ?? '.') ? await readCheckout(resolvePath(given ?? '.', cwd)) : null;
  if (checkout) {
    const { root, remote, source } = checkout;
    const start = relative(root, await realpath(resolvePath(given ?? '.', cwd)));
    return { repo: remote ?? root, source, root, dir: packageAround(source, start) };
  }
  if (given === undefined) {
    throw new UsageError(`${cwd} is not in a git checkout: run this in one, or pass --repo with a path or URL.`);
  }
  const settings = await loadSettings({ ...env, WARROOM_CONFIG: undefined }, cwd);
  const project = selectProject(settings.config, { repo: given }, cwd);
  const mirror = await withStore(settings, (store) => new Projects(settings, store).mirror(project));
  await mirror.fetch();
  return { repo: project.repo, source: await sourceAt(mirror, await mirror.resolve()), dir: '' };
}

/** Writes the config and, beside it, the schema. Neither replaces a file. */
export async function writeStarter(given: string | undefined, env: Env, cwd: string): Promise<Initialised> {
  const file = freeConfigPath(env, cwd);
  const { repo, source, dir, root } = await findRepository(given, env, cwd);
  const detected = await detectProject(source, (program) => findProgram([program], env.PATH) !== null, dir);
  const ignored = root ? await ignoredEnvFiles(root, detected.dir) : [];
  try {
    await mkdir(dirname(file), { recursive: true });
    const folder = await realpath(dirname(file));
    // A config inside the repository may be committed, and so has to work from any clone.
    const isInside = `${folder}/`.startsWith(`${repo}/`);
    const starter = {
      name: repoName(dir || repo),
      repo: isInside ? relative(folder, repo) || '.' : repo,
      ...detected,
      ...(ignored.length > 0 && { ignoredEnvFiles: ignored }),
    };
    await writeFile(file, renderStarter(starter), { flag: 'wx' });
    const schemaFile = join(folder, SCHEMA_FILE);
    if (!existsSync(schemaFile)) await writeFile(schemaFile, `${renderSchema()}\n`, { flag: 'wx' });
    return { file, ...starter };
  } catch (error) {
    throw new UsageError(`Cannot write ${file} (${messageOf(error)}): set WARROOM_CONFIG to a place that is writable.`);
  }
}

function describe(starter: Starter): string {
  const { name, repo, dir, setup, test, services = {}, env = {}, secrets = [], workflow } = starter;
  const { otherServices = [], ignoredEnvFiles: ignored = [] } = starter;
  const rows = {
    project: name,
    repo,
    dir,
    setup: setup ?? 'none found',
    test: test ?? 'none found: add `test`, or no proof can show that a fix breaks nothing',
    services: [
      ...Object.values(services),
      ...otherServices.map((other) => `${other.name} (left to you: see the file)`),
    ].join(', '),
    env: Object.keys(env).join(', '),
    secrets: secrets.length > 0 && `${secrets.join(', ')}: export these for warroom`,
    copy: ignored.length > 0 && `git ignores ${ignored.join(', ')}: if the tests need that, uncomment \`copy\``,
    'CI file': workflow,
  };
  return table(Object.entries(rows).flatMap(([key, value]) => (value ? [[`  ${key}`, value]] : [])));
}

export async function init(options: { repo?: string; schema?: boolean; json?: boolean }): Promise<void> {
  if (options.schema) return print({}, null, renderSchema());
  const written = await writeStarter(options.repo, process.env, process.cwd());
  print(
    options,
    written,
    `Wrote ${written.file}:\n\n${describe(written)}\n\nNext, "warroom check --run" tries these and every other part.`,
  );
}
