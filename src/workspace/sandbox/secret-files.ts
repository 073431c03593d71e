import { lstatSync, readdirSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { join } from 'node:path';

/** Every `.env*` under `folder`. A folder that cannot be listed counts too, as it may hold one. */
export async function findEnvFiles(folder: string): Promise<string[]> {
  const entries = await readdir(folder, { withFileTypes: true }).catch(() => null);
  if (!entries) return [folder];
  const isEnv = (name: string): boolean => name.toLowerCase().startsWith('.env');
  // A link holds no secret itself, and a mask on it would land wherever it points.
  const here = entries.filter((entry) => isEnv(entry.name) && !entry.isSymbolicLink());
  const folders = entries.filter((entry) => entry.isDirectory() && !isEnv(entry.name));
  const below = await Promise.all(folders.map(({ name }) => findEnvFiles(join(folder, name))));
  return [...here.map(({ name }) => join(folder, name)), ...below.flat()];
}

/** What under `path` not every user may read. Root owns such files, so it reads them even with no capabilities. */
export function findPrivateFiles(path: string): string[] {
  try {
    const stats = lstatSync(path);
    if (stats.isSymbolicLink()) return [];
    if (!(stats.mode & 0o004) || stats.isSocket()) return [path];
    return stats.isDirectory() ? readdirSync(path).flatMap((name) => findPrivateFiles(join(path, name))) : [];
  } catch {
    // What warroom cannot look at, its commands cannot either.
    return [];
  }
}
