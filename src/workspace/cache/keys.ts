import { createHash } from 'node:crypto';
import { statSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Project } from '../../domain/project.ts';
import { digest } from '../../text/digest.ts';
import { gather } from '../ecosystems/ecosystems.ts';
import { fullTree } from '../git/full-tree.ts';
import type { Mirror, TreeEntry } from '../git/mirror.ts';
import { dependencyKey } from '../sandbox/dependencies.ts';
import { findProgram, realPath } from '../sandbox/paths.ts';

const PROGRAMS = gather(({ cache }) => cache?.programs);
const VARIABLES = gather(({ sandbox }) => [
  ...(sandbox?.inherited ?? []),
  ...(sandbox?.flagVariables ?? []),
  ...Object.keys(sandbox?.toolchains ?? {}),
]);
const WITHOUT_OWN_VERSION = new Map(gather(({ cache }) => Object.entries(cache?.withoutOwnVersion ?? {})));

/** In full, since a patch could be made to collide with a short one. */
const sha256 = (text: string): string => createHash('sha256').update(text).digest('hex');

/** A tree that a workspace holds, with what the caches need to know of it. */
export interface Checkout {
  commit: string;
  tree: string;
  /** The same with the files of its submodules. */
  fullTree: string;
  files: Map<string, TreeEntry>;
  manifests: string;
}

export async function describeCheckout(mirror: Mirror, commit: string, tree: string): Promise<Checkout> {
  const own = await mirror.entries(tree);
  const full = own.some(({ mode }) => mode === '160000') ? (await fullTree(mirror, tree)).tree : tree;
  const entries = full === tree ? own : await mirror.entries(full);
  const files = new Map(entries.map((entry) => [entry.path, entry]));
  return { commit, tree, fullTree: full, files, manifests: await manifestsKey(mirror, full, entries) };
}

/** A release that only raises the project's own version needs no new install. */
async function manifestsKey(mirror: Mirror, tree: string, entries: TreeEntry[]): Promise<string> {
  const unversioned = async (entry: TreeEntry): Promise<TreeEntry> => {
    const blob = await mirror.once(entry.blob, `unversioned ${entry.path}`, async () => {
      const text = (await mirror.readFile(tree, entry.path))?.toString('latin1');
      return text === undefined ? entry.blob : sha256(WITHOUT_OWN_VERSION.get(entry.path)?.(text) ?? text);
    });
    return { ...entry, blob };
  };
  const versioned = await Promise.all(entries.filter(({ path }) => WITHOUT_OWN_VERSION.has(path)).map(unversioned));
  return dependencyKey([...versioned, ...entries.filter(({ path }) => !WITHOUT_OWN_VERSION.has(path))]);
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
