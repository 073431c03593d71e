import { readdir } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import type { BuildRules } from './ecosystem.ts';

/** The path of the file `name` in the folder that holds `path`. */
export function beside(path: string, name: string): string {
  return join(dirname(path), name);
}

/** For a tool that builds into folders with these names, beside one of its manifests. */
export function foldersBeside(manifests: string[], names: string[]): BuildRules['outputs'] {
  return async (untracked, { has }) =>
    untracked.filter(
      (path) => path.endsWith('/') && names.includes(basename(path)) && manifests.some((x) => has(beside(path, x))),
    );
}

/** The names in a folder. A link counts as a file: a command may have left one that leads anywhere. */
export async function listFolder(folder: string): Promise<{ folders: string[]; files: string[] }> {
  const entries = await readdir(folder, { withFileTypes: true }).catch(() => []);
  return {
    folders: entries.filter((entry) => entry.isDirectory()).map(({ name }) => name),
    files: entries.filter((entry) => !entry.isDirectory()).map(({ name }) => name),
  };
}

/** For a tool that can reuse only the folders `names` of its outputs. */
export function allBut(names: RegExp): (folder: string) => Promise<string[]> {
  return async (folder) => {
    const { folders, files } = await listFolder(folder);
    return [...files, ...folders.filter((name) => !names.test(name))];
  };
}
