import { createHash } from 'node:crypto';
import { statSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Project } from '../../domain/project.ts';
import { digest } from '../../text/digest.ts';
import { gather } from '../ecosystems/ecosystems.ts';
import { fullTree } from '../git/full-tree.ts';
import type { Mirror, TreeEntry } from '../git/mirror.ts';
import { decidesInstall, decidingEntries, dependencyKey, isManifest } from '../sandbox/dependencies.ts';
import { findProgram, realPath } from '../sandbox/paths.ts';

const PROGRAMS = gather(({ cache }) => cache?.programs);
const VARIABLES = gather(({ sandbox }) => [
  ...(sandbox?.inherited ?? []),
  ...(sandbox?.flagVariables ?? []),
  ...Object.keys(sandbox?.toolchains ?? {}),
]);
const INSTALLED_PART = new Map(gather(({ cache }) => Object.entries(cache?.installedPart ?? {})));

/** In full, since a patch could be made to collide with a short one. */
const sha256 = (text: string): string => createHash('sha256').update(text).digest('hex');

/** A tree that a workspace holds, with what the caches need to know of it. */
export interface Checkout {
  commit: string;
  tree: string;
  /** The same with the files of its submodules. */
  fullTree: string;
  files: Map<string, TreeEntry>;
  /** The files that decide an install. A manifest's `blob` stands for those parts of it that can. */
  deciding: TreeEntry[];
  manifests: string;
}

export async function describeCheckout(mirror: Mirror, commit: string, tree: string, setup = ''): Promise<Checkout> {
  const own = await mirror.entries(tree);
  const full = own.some(({ mode }) => mode === '160000') ? (await fullTree(mirror, tree)).tree : tree;
  const entries = full === tree ? own : await mirror.entries(full);
  const files = new Map(entries.map((entry) => [entry.path, entry]));
  const deciding = await Promise.all(
    decidingEntries(entries).map((entry) => installedPart(mirror, full, entry, setup)),
  );
  return { commit, tree, fullTree: full, files, deciding, manifests: dependencyKey(deciding) };
}

/** A release that only raises the project's own version, for one, needs no new install. */
async function installedPart(mirror: Mirror, tree: string, entry: TreeEntry, setup: string): Promise<TreeEntry> {
  const trim = INSTALLED_PART.get(entry.path);
  if (!trim) return entry;
  const blob = await mirror.once(entry.blob, `installed part ${entry.path} ${setup}`, async () => {
    const text = (await mirror.readFile(tree, entry.path))?.toString('latin1');
    return text === undefined ? entry.blob : sha256(trim(text, setup));
  });
  return { ...entry, blob };
}

/** The manifests of which `Checkout.manifests` leaves parts out. */
export function trimmedManifests({ files }: Checkout): string[] {
  return [...INSTALLED_PART.keys()].filter((path) => files.has(path));
}

/** The manifests and settings whose reading shows in their access times. */
export function watchableManifests({ deciding }: Checkout): string[] {
  return deciding.filter(({ path, mode }) => decidesInstall(path) && mode.startsWith('100')).map(({ path }) => path);
}

/** Like `Checkout.manifests`, whatever the `unread` ones hold. */
export function manifestsKeyWithout({ deciding }: Checkout, unread: string[]): string {
  const ignored = new Set(unread);
  return dependencyKey(deciding.map((entry) => (ignored.has(entry.path) ? { ...entry, blob: '' } : entry)));
}

/** Of what decides an install besides manifests and lock files, such as patches. No tool notices all of that. */
export function settingsKey({ deciding }: Checkout): string {
  return dependencyKey(deciding.filter(({ path }) => !isManifest(path)));
}

/** Changes with all that decides what a set-up does, but for the tree. */
export function recipeKey(project: Project, copiedFiles: string): string {
  const programs = PROGRAMS.map((name) => {
    const file = realPath(findProgram([name]) ?? '/nonexistent');
    return file && [file, statSync(file).mtimeMs];
  });
  const machine = [process.platform, process.arch, programs, VARIABLES.map((name) => process.env[name])];
  return digest(JSON.stringify([project.setup, project.dir, project.env, project.secrets, copiedFiles, machine]));
}

/** Changes when one of `inputs` does, or a file comes or goes beside one: set-up may take all that a folder holds. */
export function inputsKey(files: Checkout['files'], inputs: string[]): string {
  const folders = new Set(inputs.map(dirname).filter((folder) => folder !== '.'));
  const beside = folders.size === 0 ? [] : [...files.keys()].filter((path) => folders.has(dirname(path)));
  return sha256(JSON.stringify([inputs.map((path) => files.get(path)), beside]));
}
