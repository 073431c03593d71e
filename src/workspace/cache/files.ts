import { createHash } from 'node:crypto';
import { lstatSync } from 'node:fs';
import { copyFile, lstat, mkdir, readdir, readFile, readlink, rm, symlink, writeFile } from 'node:fs/promises';
import { dirname, join, relative } from 'node:path';
import { MAX_GIT_OUTPUT_BYTES } from '../../domain/limits.ts';
import { exec } from '../exec.ts';
import { splitNul } from '../git/git.ts';
import { realPath } from '../sandbox/paths.ts';
import { walk } from '../walk.ts';

/** Never hard links: a write through one would reach the other. */
const COPY_FLAGS = process.platform === 'linux' ? ['-a', '--reflink=auto'] : ['-a'];
const LARGEST_COPIED_ENTRY = 4096;
const MOST_HASHED = { files: 2000, bytes: 32 * 1024 * 1024 };

export async function removePaths(folder: string, paths: string[]): Promise<void> {
  await Promise.all(paths.map((path) => rm(join(folder, path), { recursive: true, force: true, maxRetries: 3 })));
}

/** Whether the way from `folder` to `path` is free of links, by which a command could lead a write out of it. */
export function isDirect(folder: string, path: string): boolean {
  const parent = dirname(path);
  if (parent === '.') return true;
  const real = realPath(join(folder, parent));
  return isDirect(folder, parent) && (real === null || real === join(realPath(folder) ?? folder, parent));
}

/** Copies `paths` with their times and links, in place of what `to` has there. False if any could not be copied. */
export async function copyPaths(from: string, to: string, paths: string[]): Promise<boolean> {
  if (!paths.every((path) => isDirect(from, path) && isDirect(to, path))) return false;
  await removePaths(to, paths);
  for (const parent of new Set(paths.map(dirname))) {
    await mkdir(join(to, parent), { recursive: true }).catch(() => {});
    const sources = paths.filter((path) => dirname(path) === parent).map((path) => join(from, path));
    if ((await exec('cp', [...COPY_FLAGS, ...sources, `${join(to, parent)}/`])).exitCode !== 0) return false;
  }
  return true;
}

/** The text files and links under `folder` that hold one of `names`. Null if they could not be searched. */
export async function findMentions(folder: string, names: string[]): Promise<string[] | null> {
  const options = { maxBuffer: MAX_GIT_OUTPUT_BYTES, env: { ...process.env, LC_ALL: 'C' } };
  const targets = names.flatMap((name) => ['-o', '-lname', `${name.replace(/[*?[\\]/g, '\\$&')}*`]).slice(1);
  const [files, links] = await Promise.all([
    exec('grep', ['-rlIF', '--null', '-D', 'skip', ...names.flatMap((name) => ['-e', name]), folder], options),
    exec('find', [folder, '(', ...targets, ')', '-print0'], options),
  ]);
  if (![0, 1].includes(files.exitCode) || links.exitCode !== 0) return null;
  return splitNul(`${files.stdout}${links.stdout}`).map((path) => relative(folder, path));
}

/** Makes a file or a link that names one of the folders `from` name `to`. */
export async function relocate(path: string, from: string[], to: string): Promise<void> {
  const asBytes = (text: string): string => Buffer.from(text).toString('latin1');
  const old = new RegExp(from.map((name) => asBytes(name).replace(/[^\w/]/g, '\\$&')).join('|'), 'g');
  const stats = await lstat(path);
  const before = stats.isSymbolicLink() ? await readlink(path, 'buffer') : await readFile(path);
  const text = before.toString('latin1').replace(old, () => asBytes(to));
  await rm(path);
  if (stats.isSymbolicLink()) await symlink(Buffer.from(text, 'latin1'), path);
  else await writeFile(path, text, { encoding: 'latin1', mode: stats.mode });
}

/** Fills `to` from a cache whose large entries never change. Those are linked, so `from` must stay readable. */
export async function linkEntries(from: string, to: string): Promise<void> {
  await mkdir(to, { recursive: true });
  const entries = await readdir(from, { withFileTypes: true }).catch(() => []);
  const link = async (source: string, target: string): Promise<void> => {
    const stats = await lstat(source);
    if (stats.isDirectory()) return linkEntries(source, target);
    return stats.size > LARGEST_COPIED_ENTRY ? symlink(source, target) : copyFile(source, target);
  };
  // An entry that its tool removes meanwhile is only a miss.
  await Promise.allSettled(entries.map(({ name }) => link(join(from, name), join(to, name))));
}

/**
 * Changes whenever anything at or under `path` does: no command can set a file's change time.
 * Folders named in `except` do not count, and nor does the time of a folder that holds one.
 */
export async function lastChange(path: string, except: string[] = []): Promise<number> {
  const changeTime = (file: string): number => {
    try {
      return lstatSync(file).ctimeMs;
    } catch {
      return Number.POSITIVE_INFINITY;
    }
  };
  if (!(await lstat(path).catch(() => null))?.isDirectory()) return changeTime(path);
  let latest = 0;
  await walk(path, (folder, entries) => {
    const counted = entries?.filter(({ name }) => !except.includes(name)) ?? [];
    if (counted.length === (entries?.length ?? 0)) latest = Math.max(latest, changeTime(folder));
    for (const file of counted) if (!file.isDirectory()) latest = Math.max(latest, changeTime(join(folder, file.name)));
    return counted;
  });
  return latest;
}

/** Stands for the names, modes and bytes of all that is at or under `paths`. Null if that is too much, or unreadable. */
export async function contentHash(folder: string, paths: string[]): Promise<string | null> {
  const hash = createHash('sha256');
  const pending = [...paths];
  let bytes = 0;
  try {
    for (const path of pending) {
      const file = join(folder, path);
      const stats = await lstat(file);
      const size = stats.isDirectory() ? 0 : stats.size;
      bytes += size;
      if (pending.length > MOST_HASHED.files || bytes > MOST_HASHED.bytes) return null;
      hash.update(JSON.stringify([path, stats.mode, size]));
      if (stats.isDirectory()) pending.push(...(await readdir(file)).sort().map((name) => join(path, name)));
      else if (stats.isSymbolicLink()) hash.update(await readlink(file));
      else if (stats.isFile()) hash.update(await readFile(file));
    }
  } catch {
    return null;
  }
  return hash.digest('hex');
}
