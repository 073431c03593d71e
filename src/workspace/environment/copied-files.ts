import { constants } from 'node:fs';
import { copyFile, lstat, mkdir, mkdtemp, rename, rm, rmdir } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { messageOf, UnavailableError } from '../../domain/errors.ts';
import type { CopiedFile } from './project-secrets.ts';

/**
 * Puts `files` into the tree at `root` for as long as `use` takes, and then leaves the tree as it was. So no snapshot,
 * cache or file tool comes upon them, and each command gets them unchanged.
 */
export async function withCopiedFiles<T>(root: string, files: CopiedFile[], use: () => Promise<T>): Promise<T> {
  if (files.length === 0) return use();
  const aside = await mkdtemp(join(dirname(root), 'aside-'));
  const undo: (() => Promise<void>)[] = [];
  try {
    for (const [index, { path, source }] of files.entries()) {
      await place(root, { path, source }, join(aside, String(index)), undo).catch((error: unknown) => {
        throw new UnavailableError(`${path} could not be copied (${messageOf(error)}): check \`copy\`.`);
      });
    }
    return await use();
  } finally {
    for (const step of undo.reverse()) await step().catch(() => {});
    await rm(aside, { recursive: true, force: true });
  }
}

async function place(root: string, file: CopiedFile, aside: string, undo: (() => Promise<void>)[]): Promise<void> {
  const folders = foldersAbove(root, file.path);
  for (const [depth, folder] of folders.entries()) {
    const stats = await lstat(folder).catch(() => null);
    if (stats?.isDirectory()) continue;
    if (stats) throw new Error('a link or a file stands where its folder should be');
    await mkdir(folder);
    undo.push(unlessLinked(folders.slice(0, depth), () => rmdir(folder)));
  }
  const target = join(root, file.path);
  if (await lstat(target).catch(() => null)) {
    await rename(target, aside);
    undo.push(unlessLinked(folders, () => rename(aside, target)));
  }
  undo.push(unlessLinked(folders, () => rm(target, { recursive: true, force: true })));
  await copyFile(file.source, target, constants.COPYFILE_EXCL | constants.COPYFILE_FICLONE);
}

function foldersAbove(root: string, path: string): string[] {
  const parts = path.split('/').slice(0, -1);
  return parts.map((_, depth) => join(root, ...parts.slice(0, depth + 1)));
}

/** The command may have put a link in a folder's place, which would lead `step` out of the tree. */
function unlessLinked(folders: string[], step: () => Promise<void>): () => Promise<void> {
  return async () => {
    for (const folder of folders) if (!(await lstat(folder)).isDirectory()) return;
    await step();
  };
}
