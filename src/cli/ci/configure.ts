import { isAbsolute } from 'node:path';
import { CONFIG_FILES } from '../../config/file-names.ts';
import { parseConfig } from '../../config/parse-config.ts';
import { type Config, configSchema } from '../../config/schema.ts';
import { selectProject } from '../../config/select-project.ts';
import type { Env } from '../../config/variables.ts';
import { UsageError } from '../../domain/errors.ts';
import type { Project } from '../../domain/project.ts';
import { FORGE_KINDS, type ForgeKind } from '../../domain/project-tracking.ts';
import { repositoryOn } from '../../integrations/project-forge.ts';
import { decodeText } from '../../text/decode-text.ts';
import { readUserText } from '../../text/read-user-text.ts';
import { detectCommands, sourceAt } from '../../workspace/ecosystems/detect-commands.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';
import { isLocalPath } from '../../workspace/git/remote.ts';
import { findProgram } from '../../workspace/sandbox/paths.ts';

export interface Hosted {
  kind: ForgeKind;
  /** With no settings but where it is. */
  project: Project;
  mirror: Mirror;
}

export interface ProjectFlags {
  project?: string;
  setup?: string;
  test?: string;
}

/** A config names programs that run outside the sandbox, so it is never taken from a checkout, which may be a fork's. */
async function readConfig(mirror: Mirror, named?: string): Promise<Config> {
  if (named && isAbsolute(named)) return parseConfig(await readUserText(named), named);
  const head = await mirror.resolve();
  for (const path of named ? [named.replace(/^\.\//, '')] : CONFIG_FILES) {
    const bytes = await mirror.readFile(head, path);
    if (bytes) return parseConfig(decodeText(bytes), path);
  }
  if (named) throw new UsageError(`WARROOM_CONFIG names ${named}, which the default branch lacks: commit it there.`);
  return configSchema.parse({});
}

function configuredProject(config: Config, { kind, project }: Hosted, env: Env, wanted?: string): Project | undefined {
  const all = Object.entries(config.projects).map(([name, settings]) => ({ ...settings, name }));
  const own = all.filter((one) => {
    const repository = repositoryOn(kind, one, env);
    return repository ? repository.toLowerCase() === project[kind]?.toLowerCase() : isLocalPath(one.repo);
  });
  const chosen = wanted === undefined ? own : own.filter(({ name }) => name === wanted);
  if (chosen.length === 1 || (own.length === 0 && wanted === undefined)) return chosen[0];
  const names = own.map(({ name }) => name).join(', ') || 'none';
  throw new UsageError(`Set "project" to one of the config's projects in this repository, which are: ${names}.`);
}

async function withDetectedCommands({ project, mirror }: Hosted, env: Env): Promise<Project> {
  const installed = (program: string): boolean => findProgram([program], env.PATH) !== null;
  const { setup, test } = await detectCommands(await sourceAt(mirror, await mirror.resolve()), installed);
  return { ...project, setup: setup ?? undefined, test: test ?? undefined };
}

/** The default branch's config, cut down to the one project that this run is about. */
export async function configForCi(hosted: Hosted, flags: ProjectFlags, env: Env): Promise<Config> {
  const { kind, project: located, mirror } = hosted;
  const config = await readConfig(mirror, env.WARROOM_CONFIG);
  const found = configuredProject(config, hosted, env, flags.project) ?? (await withDetectedCommands(hosted, env));
  const forges = Object.fromEntries(FORGE_KINDS.map((key) => [key, located[key]]));
  const projects = { [found.name]: { ...found, ...forges, repo: located.repo, tracker: kind, copy: undefined } };
  const { setup, test } = flags;
  const { name, ...project } = selectProject({ ...config, projects }, { setup, test }, mirror.dir);
  // `auto` would go on unconfined, in a log that nobody reads.
  const sandbox = { ...config.sandbox, mode: config.sandbox.mode === 'off' ? 'off' : 'required' } as const;
  return { ...config, projects: { [name]: project }, sandbox, wiki: undefined };
}

/** Whoever owns the fork, and whatever the config says, its code gets the sandbox and no secret. */
export function configForFork(config: Config): Config {
  const projects = Object.entries(config.projects).map(([name, project]) => {
    // Whether it runs at all is settled by the job's token, so only `never` still has a say.
    const checks = project.review.checks === 'never' ? 'never' : 'always';
    return [name, { ...project, secrets: [], review: { ...project.review, checks } }];
  });
  return { ...config, projects: Object.fromEntries(projects), sandbox: { ...config.sandbox, mode: 'required' } };
}
