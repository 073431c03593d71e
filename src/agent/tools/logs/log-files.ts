import { createReadStream } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { pipeline, type Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import picomatch from 'picomatch';

export interface LogFile {
  path: string;
  modified: number;
}

/** The files that the paths and globs name, newest first, so that a time limit costs the oldest. */
export async function findLogFiles(globs: string[]): Promise<LogFile[]> {
  const paths = new Set((await Promise.all(globs.map(expand))).flat());
  const files = await Promise.all(
    Array.from(paths, async (path) => {
      const stats = await stat(path).catch(() => null);
      return stats?.isFile() ? [{ path, modified: stats.mtimeMs }] : [];
    }),
  );
  return files.flat().sort((a, b) => b.modified - a.modified);
}

export function openLogFile(path: string): Readable {
  const file = createReadStream(path);
  // A failure of either stream reaches the reader through the last one.
  return path.endsWith('.gz') ? pipeline(file, createGunzip({ chunkSize: 65_536 }), () => {}) : file;
}

async function expand(pattern: string): Promise<string[]> {
  const { base, glob, isGlob } = picomatch.scan(pattern);
  if (!isGlob) return [resolve(pattern)];
  const matches = picomatch(glob);
  const depth = glob.includes('**') ? 10 : glob.split('/').length;
  return (await walk(resolve(base), '', depth)).filter((path) => matches(path)).map((path) => resolve(base, path));
}

async function walk(root: string, folder: string, depth: number): Promise<string[]> {
  const entries = await readdir(join(root, folder), { withFileTypes: true }).catch(() => []);
  const found = entries.map((entry) => {
    const path = join(folder, entry.name);
    return entry.isDirectory() && depth > 1 ? walk(root, path, depth - 1) : [path];
  });
  return (await Promise.all(found)).flat();
}
