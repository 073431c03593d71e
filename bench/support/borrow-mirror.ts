import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { git } from '../../src/workspace/git/git.ts';
import { Mirror } from '../../src/workspace/git/mirror.ts';

/** A mirror under `root` that reads the objects of `clone` in place. It has every commit at once, and no refs. */
export async function borrowMirror(root: string, clone: string): Promise<Mirror> {
  const mirror = await Mirror.open(root, clone);
  const objects = await git(['rev-parse', '--path-format=absolute', '--git-path', 'objects'], { cwd: clone });
  await mkdir(join(mirror.dir, 'objects/info'), { recursive: true });
  await writeFile(join(mirror.dir, 'objects/info/alternates'), objects);
  return mirror;
}
