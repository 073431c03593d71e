import { readdir } from 'node:fs/promises';
import { basename, join, relative } from 'node:path';
import type { RunResult } from '../../domain/command.ts';
import type { Workaround } from '../ecosystems/ecosystem.ts';
import { anyOf, filePattern, gather } from '../ecosystems/ecosystems.ts';
import { isDocPath, isTestPath } from '../ecosystems/paths.ts';
import type { WorkTree } from '../git/work-tree.ts';
import { decidesInstall, isDependencyPath, isInstalledPath } from '../sandbox/dependencies.ts';
import { HOME_FOLDER } from '../sandbox/environment.ts';
import { walk } from '../walk.ts';
import { keepsAccessTimes, watchReads } from '../watch-reads.ts';
import {
  type Checkout,
  inputsKey,
  manifestsKeyWithout,
  settingsKey,
  trimmedManifests,
  watchableManifests,
} from './keys.ts';
import type { InstallFacts } from './project-cache.ts';

/** Relative to a workspace's folder. */
export const HOME = `scratch/${HOME_FOLDER}`;
export const DOWNLOADS = gather(({ cache }) => cache?.downloads).map((path) => `${HOME}/${path}`);
const LEFTOVER = filePattern('leftovers');
const READ_IN_PASSING = filePattern('readInPassing');
const UPDATERS = gather(({ cache }) => cache?.updatesInPlace);
const WENT_ON_AFTER_FAILURE = new RegExp(anyOf(gather(({ cache }) => cache?.ignoredFailure)), 'm');

interface SetUpRun {
  run: RunResult;
  workarounds: Workaround[];
}

/** What a set-up did. */
interface Observed extends SetUpRun {
  read: string[];
  /** The manifests that it did not open. */
  unread: string[];
  written: string[];
  /** The dependencies among what it wrote. */
  installed: string[];
  /** The empty folders that it made. */
  folders: string[];
}

interface Circumstances {
  workTree: WorkTree;
  recipe: string;
  setup: string;
  /** The install that the set-up started from. */
  outdated: InstallFacts | null;
}

export const bare = (path: string): string => path.replace(/\/$/, '');

/** Runs a set-up, and notes what it reads and writes in the tree. */
export async function observeSetUp(
  workTree: WorkTree,
  checkout: Checkout,
  setUp: () => Promise<SetUpRun>,
): Promise<Observed> {
  const mayMatter = (path: string): boolean =>
    !decidesInstall(path) && !READ_IN_PASSING.test(path) && !isDocPath(path) && !isTestPath(path);
  const manifests = (await keepsAccessTimes(workTree)) ? watchableManifests(checkout) : [];
  const reads = await watchReads(workTree, [...[...checkout.files.keys()].filter(mayMatter), ...manifests]);
  const { run, workarounds } = await setUp();
  const read = await reads();
  const written = await workTree.strays();
  const folders: string[] = [];
  for (const path of await workTree.strays({ emptyFolders: true })) {
    if (written.includes(path)) continue;
    await walk(join(workTree.root, bare(path)), (folder, entries) => {
      folders.push(relative(workTree.root, folder));
      return entries ?? [];
    });
  }
  const touched = new Set([...read, ...written]);
  const unread = manifests.filter((path) => !touched.has(path));
  const installed = written.filter((path) => isInstalledPath(path) && !checkout.files.has(path)).map(bare);
  return { run, workarounds, read: read.filter(mayMatter), unread, written, installed, folders };
}

/** Whether `setup` has a tool that can update each of the folders of packages among `installed`. */
function updatesAll(setup: string, installed: string[]): boolean {
  const updated = UPDATERS.filter(({ command }) => command.test(setup)).map(({ folder }) => folder);
  const folders = installed.filter((path) => isDependencyPath(`${path}/`));
  return folders.length > 0 && folders.every((path) => updated.includes(basename(path)));
}

async function whatItServes(
  { root, dir }: WorkTree,
  { output }: RunResult,
  built: string[],
): Promise<InstallFacts['serves']> {
  if (built.length > 0) return 'own-tree';
  const copies = await Promise.all(gather(({ cache }) => cache?.holdsSourceCopy?.(root, join(dir, HOME))));
  if (copies.includes(true)) return 'own-tree';
  return WENT_ON_AFTER_FAILURE.test(output) ? 'incomplete' : 'any-tree';
}

async function homeHoldsOnlyDownloads({ dir }: WorkTree): Promise<boolean> {
  const tops = DOWNLOADS.map((path) => relative(HOME, path).split('/')[0]);
  const entries = await readdir(join(dir, HOME), { withFileTypes: true }).catch(() => []);
  const folders = entries.filter((entry) => entry.isDirectory());
  return folders.length > 0 && folders.every(({ name }) => tops.includes(name));
}

/** Which trees the work of a successful set-up can serve. */
export async function installFacts(
  observed: Observed,
  checkout: Checkout,
  { workTree, recipe, setup, outdated }: Circumstances,
): Promise<InstallFacts> {
  const { run, workarounds, written, installed, folders } = observed;
  const { manifests, files } = checkout;
  const isHarmless = (path: string): boolean =>
    files.has(path) ? decidesInstall(path) && isInstalledPath(path) : isInstalledPath(path);
  const built = written.filter((path) => !isHarmless(path) && !LEFTOVER.test(path));
  const serves = await whatItServes(workTree, run, built);
  // Downloads cannot hold anything of the source, whatever was read to find them.
  const holdsOnlyDownloads = installed.length === 0 && (await homeHoldsOnlyDownloads(workTree));
  // An update skips what is in place, and so reads less than it depends on.
  const read = holdsOnlyDownloads ? [] : [...observed.read, ...(outdated?.inputs ?? [])];
  const unread = outdated ? [] : observed.unread;
  // The project's own code may go by any part of a manifest.
  const whole = read.length > 0 ? trimmedManifests(checkout).filter((path) => !unread.includes(path)) : [];
  const inputs = [...new Set([...read, ...whole])];
  const followsManifests = updatesAll(setup, installed) && unread.length < watchableManifests(checkout).length;
  return {
    ...{ recipe, manifests, inputs, serves, built, folders, workarounds },
    inputsKey: inputsKey(files, inputs),
    unread: { paths: unread, key: manifestsKeyWithout(checkout, unread) },
    updatableWith: followsManifests && serves !== 'incomplete' ? settingsKey(checkout) : undefined,
  };
}
