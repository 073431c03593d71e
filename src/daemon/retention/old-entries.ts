import { lstat, readdir } from 'node:fs/promises';
import { join } from 'node:path';

const DAY_MS = 24 * 3_600_000;

/** What is older than this goes. Null if nothing ever does. */
export function cutoff(days: number | 'forever'): Date | null {
  return days === 'forever' ? null : new Date(Date.now() - days * DAY_MS);
}

/** The paths of what `folder` holds; none if it is absent or no folder. */
export async function entriesOf(folder: string): Promise<string[]> {
  return (await readdir(folder).catch(() => [])).map((name) => join(folder, name));
}

export async function isOlderThan(path: string, time: Date): Promise<boolean> {
  const stats = await lstat(path).catch(() => null);
  return stats !== null && stats.mtime < time;
}
