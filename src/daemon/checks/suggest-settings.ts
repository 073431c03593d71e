import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { dirname, join, posix } from 'node:path';
import type { Patch } from '../../config/describe-edit.ts';
import type { RunResult } from '../../domain/command.ts';
import type { Project } from '../../domain/project.ts';
import type { EnvironmentFault } from '../../evidence/faults/environment-fault.ts';
import { ignoredEnvFiles } from '../../workspace/checkout.ts';
import { type Detected, detectProject } from '../../workspace/ci/detect-project.ts';
import { detectCommands, packageAround, type Source } from '../../workspace/ecosystems/detect-commands.ts';
import { findProgram, realPath } from '../../workspace/sandbox/paths.ts';
import type { Suggestion } from './check.ts';

/** A command that did not do what it should, and what there is to go by. */
export interface Trouble {
  project: Project;
  phase: 'set-up' | 'run';
  run: RunResult;
  fault: EnvironmentFault | null;
  /** The files of the default branch. */
  source: Source;
  /** The root of the user's checkout, if this machine has one. */
  checkout: string | null;
}

type Case = Trouble & { name: string; detected: Detected };

const SLOW_FACTOR = 3;
const installed = (program: string): boolean => findProgram([program]) !== null;

export function moreTime({ commandMinutes }: Project): Suggestion {
  return { project: { commandMinutes: Math.ceil(commandMinutes * SLOW_FACTOR) } };
}

/** The packages that the commands may belong in, the likeliest first. */
async function otherFolder({ project, source }: Pick<Trouble, 'project' | 'source'>): Promise<Patch | null> {
  const { dir = '', setup = '', test = '' } = project;
  const programs = [setup, test].flatMap((line) => line.split(' ', 1)).filter(Boolean);
  const folders = [...new Set(source.paths.map((path) => posix.dirname(path)))].filter(
    (folder) => folder.split('/').length < 4,
  );
  const isNamesake = (folder: string): number => Number(posix.basename(folder) === posix.basename(dir));
  const packages = [...new Set(folders.slice(0, 500).map((folder) => packageAround(source, folder)))]
    .filter((folder) => folder !== dir)
    .sort((a, b) => isNamesake(b) - isNamesake(a) || a.split('/').length - b.split('/').length);
  for (const folder of packages.slice(0, 50)) {
    const found = await detectCommands(source, installed, folder);
    const fits = [found.setup, found.test].some((line) => line && programs.includes(line.split(' ')[0] ?? ''));
    if (isNamesake(folder) || fits || (programs.length === 0 && found.test)) return { dir: folder || null };
  }
  return null;
}

/** The set-up that the repository implies, where the project's leaves some of it out. */
function fullSetUp({ project, detected }: Case): Patch | null {
  const own = project.setup?.split(' && ') ?? [];
  const lacking = (detected.setup?.split(' && ') ?? []).filter((step) => !own.includes(step));
  return lacking.length > 0 ? { setup: [...lacking, ...own].join(' && ') } : null;
}

function service({ project, fault, name, detected }: Case): Patch | null {
  const said = `${name} ${fault?.line}`;
  const preset = /redis|6379/i.test(said)
    ? 'redis'
    : /postgres|PGSQL|5432|DATABASE|^PG|^DB_/i.test(said)
      ? 'postgres'
      : null;
  const port = Number(/[: ](\d{2,5})$/.exec(name)?.[1]);
  const configured = Object.values(project.services ?? {});
  if (preset && configured.includes(preset)) return null;
  if (preset) {
    const ofCi = Object.entries(detected.services?.[preset] ? (detected.env ?? {}) : {}).filter(
      ([key]) => !(key in project.env),
    );
    return { services: { [preset]: preset }, ...(ofCi.length > 0 && { env: Object.fromEntries(ofCi) }) };
  }
  return port ? { services: { [`port-${port}`]: { port } } } : null;
}

async function variable(found: Case): Promise<Patch | null> {
  const { name, fault, detected, checkout, project } = found;
  if (name === '') return null;
  const preset = fault?.keys[0] === 'services' && service(found);
  if (preset) return preset;
  if (detected.env?.[name] !== undefined) return { env: { [name]: detected.env[name] } };
  for (const path of checkout ? await ignoredEnvFiles(checkout, project.dir) : []) {
    const defines = (await readFile(join(checkout ?? '', path), 'utf8'))
      .split('\n')
      .some((line) => line.replace(/^export /, '').startsWith(`${name}=`));
    if (defines && !project.copy?.includes(path)) return { copy: [path] };
  }
  return fault?.keys[0] === 'secrets' || detected.secrets?.includes(name)
    ? { secrets: [name] }
    : { env: { [name]: 'ITS VALUE' } };
}

async function file(found: Case): Promise<Patch | null> {
  const { project, source, checkout, name } = found;
  if (name === '') return fullSetUp(found);
  const path = posix.join(
    project.dir ?? '',
    name.replace(/^\/.*?\/tree\//, '../'.repeat(project.dir ? project.dir.split('/').length : 0)),
  );
  if (/^(?:\/|\.\.)/.test(name) && /^(?:\/|\.\.)/.test(path)) return null;
  const elsewhere = source.paths.find((one) => one !== path && `/${one}`.endsWith(`/${posix.normalize(name)}`));
  if (elsewhere) return { dir: elsewhere.slice(0, -posix.normalize(name).length).replace(/\/$/, '') || null };
  const isHere = checkout !== null && existsSync(join(checkout, path)) && !source.paths.includes(path);
  if (isHere && posix.basename(path).startsWith('.env')) return { copy: [path] };
  return fullSetUp(found) ?? (isHere || posix.basename(path).startsWith('.env') ? { copy: [path] } : null);
}

function tool(found: Case): Suggestion | null {
  const program = /^[\w.+-]+$/.test(found.name) ? findProgram([found.name]) : null;
  // On this machine, then, but out of the sandbox's sight.
  if (program) return { config: { sandbox: { readable: [dirname(realPath(program) ?? program)] } } };
  const { project, detected, phase } = found;
  const isTheRunner =
    phase === 'run' && project.test?.startsWith(found.name) && detected.test && detected.test !== project.test;
  const patch = fullSetUp(found) ?? (isTheRunner ? { test: detected.test } : null);
  return patch && { project: patch };
}

async function patchFor(found: Case): Promise<Patch | null> {
  const { fault, phase, name } = found;
  switch (fault?.kind) {
    case 'service':
      return phase === 'run' && found.run.outcome === 'exited' ? service(found) : null;
    case 'variable':
      return variable(found);
    case 'host':
      return phase === 'set-up' ? (name ? { allowHosts: [name] } : null) : fullSetUp(found);
    case 'file':
      return file(found);
    case 'manifest':
      return otherFolder(found);
    case 'tests':
      return (name !== '' && (await file(found))) || otherFolder(found);
    case 'package':
      return fullSetUp(found);
    default:
      return found.project.setup ? null : fullSetUp(found);
  }
}

/** The settings that would supply what the command lacked; null where no setting can, or none is known to. */
export async function suggestSettings(trouble: Trouble): Promise<Suggestion | null> {
  const { project, run, source, fault } = trouble;
  if (run.outcome === 'timed-out') return moreTime(project);
  const blocked = /^The sandbox blocked (.+); add/m.exec(run.output)?.[1];
  if (blocked) return { project: { allowHosts: blocked.split(', ').map((host) => host.replace(/:(?:443|80)$/, '')) } };
  const lacksDir = project.dir && !source.paths.some((path) => path.startsWith(`${project.dir}/`));
  if (lacksDir) return { project: (await otherFolder(trouble)) ?? { dir: null } };
  if (run.outcome === 'refused') return null;
  const found = { ...trouble, name: fault?.name ?? '', detected: await detectProject(source, installed, project.dir) };
  if (fault?.kind === 'tool') return tool(found);
  const patch = await patchFor(found);
  return patch && { project: patch };
}

/** For a project with no test command: the one of its CI, else the folder whose manifests imply one. */
export async function suggestTests(project: Project, source: Source): Promise<Suggestion | null> {
  const { dir, test } = await detectProject(source, installed, project.dir);
  if (test) return { project: { ...(dir !== project.dir && dir && { dir }), test } };
  const folder = await otherFolder({ project, source });
  return folder && { project: folder };
}
