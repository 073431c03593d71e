import { lstat, readdir } from 'node:fs/promises';
import { isAbsolute, join, relative, sep } from 'node:path';
import type { Settings } from '../../config/settings.ts';

const IN_DATA_FOLDER = ['agents', 'skills', 'reviews', 'evals', 'pull-requests'];

export interface LocalFile {
  bytes: number;
  /** Changes whenever the file does. */
  stamp: string;
}

/** The folders that machines share, by the name that starts their files' keys. */
export function sharedFolders({ home, wikiDir }: Settings): Record<string, string> {
  return { ...Object.fromEntries(IN_DATA_FOLDER.map((name) => [name, join(home, name)])), wiki: wikiDir };
}

/** Null for a path outside them all. */
export function keyOf(folders: Record<string, string>, path: string): string | null {
  for (const [name, folder] of Object.entries(folders)) {
    const inside = relative(folder, path);
    const parts = inside.split(sep).filter(Boolean);
    if (parts[0] !== '..' && !isAbsolute(inside)) return [name, ...parts].join('/');
  }
  return null;
}

/** The plain files under `folder`, by path. It passes over hidden names, links, and the data folder `home`. */
export async function listLocalFiles(folder: string, home: string): Promise<Map<string, LocalFile>> {
  const found = new Map<string, LocalFile>();
  const enter = async (dir: string): Promise<void> => {
    for (const entry of await readdir(dir, { withFileTypes: true }).catch(() => [])) {
      const path = join(dir, entry.name);
      if (entry.name.startsWith('.') || path === home) continue;
      if (entry.isDirectory()) await enter(path);
      const stats = entry.isFile() && (await lstat(path).catch(() => null));
      if (stats) found.set(path, { bytes: stats.size, stamp: `${stats.ctimeMs} ${stats.size}` });
    }
  };
  if (folder !== home) await enter(folder);
  return found;
}
