import { type Dirent, lstatSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { walk } from '../walk.ts';

/** Every `.env*` under `root`. A folder that cannot be listed counts too, as it may hold one. */
export async function findEnvFiles(root: string): Promise<string[]> {
  const found: string[] = [];
  const isEnv = ({ name }: Dirent): boolean => name.toLowerCase().startsWith('.env');
  await walk(root, (folder, entries) => {
    if (!entries) found.push(folder);
    // A link holds no secret itself, and a mask on it would land wherever it points.
    for (const entry of entries?.filter(isEnv) ?? []) if (!entry.isSymbolicLink()) found.push(join(folder, entry.name));
    return entries?.filter((entry) => !isEnv(entry)) ?? [];
  });
  return found;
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
