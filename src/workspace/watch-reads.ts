import { lstatSync, lutimesSync, realpathSync } from 'node:fs';
import { readFile, rm, stat, utimes, writeFile } from 'node:fs/promises';
import { dirname, join, sep } from 'node:path';
import { setImmediate as breathe } from 'node:timers/promises';
import type { WorkTree } from './git/work-tree.ts';

const BATCH = 500;

async function filterFiles(root: string, paths: string[], keep: (file: string) => boolean): Promise<string[]> {
  const inside = `${realpathSync(root)}${sep}`;
  const kept: string[] = [];
  for (const [at, path] of paths.entries()) {
    if (at % BATCH === 0) await breathe();
    const file = join(root, path);
    try {
      // A command may have put a link to somewhere else in a folder's place.
      if (`${realpathSync(dirname(file))}${sep}`.startsWith(inside) && keep(file)) kept.push(path);
    } catch {
      // The set-up or the run removed the file.
    }
  }
  return kept;
}

/**
 * Resets the access times of `paths`, and returns a function that lists those read since. This works for every
 * language. It lists none where the file system keeps no access times.
 */
export async function watchReads(workTree: WorkTree, paths: string[]): Promise<() => Promise<string[]>> {
  const { root } = workTree;
  const watched = await filterFiles(root, paths, (file) => {
    const stats = lstatSync(file);
    if (stats.isFile()) lutimesSync(file, 0, stats.mtime);
    return stats.isFile();
  });
  return async () => {
    const read = await filterFiles(root, watched, (file) => lstatSync(file).atimeMs > 0);
    if (watched.length > 0) await workTree.refresh();
    return read;
  };
}

/** Whether a file that `watchReads` does not list was really not read. */
export async function keepsAccessTimes({ dir }: WorkTree): Promise<boolean> {
  const probe = join(dir, 'access-time');
  await writeFile(probe, '.');
  await utimes(probe, 0, new Date());
  await readFile(probe);
  const { atimeMs } = await stat(probe);
  await rm(probe);
  return atimeMs > 0;
}
