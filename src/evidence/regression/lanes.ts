import { posix } from 'node:path';
import type { Project } from '../../domain/project.ts';
import { filePattern } from '../../workspace/ecosystems/ecosystems.ts';
import type { WorkspaceFactory } from '../../workspace/workspace-factory.ts';
import type { Limits } from './trials.ts';

/** What a second workspace is worth to a search. */
export interface Lanes {
  /** Whether two runs can be kept from disturbing each other. */
  isolated: boolean;
  /** A compiler, or a set-up that builds, uses every core by itself, and would start from nothing in a second workspace. */
  compiled: boolean;
}

const COMPILER_MANIFEST = filePattern('compilerManifest');
const QUICK_SET_UP_MS = 500;

/** Whether all runs of the project use one service that is already running. */
export function sharesService({ services = {} }: Project): boolean {
  return Object.values(services).some((service) => typeof service === 'object' && 'port' in service);
}

export async function lanesFor({ mirror, project, sandbox }: WorkspaceFactory, base: string): Promise<Lanes> {
  const isOwn = (path: string): boolean => posix.dirname(path) === (project.dir || '.');
  const compiled = (await mirror.entries(base)).some(({ path }) => isOwn(path) && COMPILER_MANIFEST.test(path));
  // Without a sandbox, two runs would share all ports and temporary files.
  return { isolated: sandbox.missing === null && !sharesService(project), compiled };
}

/** Whether two runs of one tree end sooner side by side, given what the first run `took`. Each needs a set-up. */
export function repeatsSideBySide({ isolated, compiled }: Lanes, took: Limits): boolean {
  return isolated && !compiled && took.setUpMs <= Math.max(QUICK_SET_UP_MS, took.runMs);
}

/** Like Promise.all, but a failure waits for the other, so that no run outlives its search. */
export async function sideBySide<T>(main: Promise<T>, other: Promise<unknown> | undefined): Promise<T> {
  await Promise.allSettled([main, other]);
  await other;
  return main;
}
