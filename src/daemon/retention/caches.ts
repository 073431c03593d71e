import { rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { Settings } from '../../config/settings.ts';
import { ProjectCache } from '../../workspace/cache/project-cache.ts';
import { cutoff, entriesOf, isOlderThan } from './old-entries.ts';

const EXPIRED = '.expired';

/** A project's cache goes whole and at once, because half of one can fail an install. Each use renews its time. */
async function expireProjects(root: string, time: Date): Promise<void> {
  for (const cache of await entriesOf(root)) {
    const doomed = cache.endsWith(EXPIRED) ? cache : cache + EXPIRED;
    if (doomed !== cache && !(await isOlderThan(cache, time))) continue;
    await rename(cache, doomed);
    await rm(doomed, { recursive: true, force: true });
  }
}

/** Digests are cheap to make again, so they go by age alone. */
async function expireDigests(root: string, time: Date): Promise<void> {
  for (const format of await entriesOf(root)) {
    for (const shard of await entriesOf(format)) {
      for (const file of await entriesOf(shard)) if (await isOlderThan(file, time)) await rm(file, { force: true });
    }
  }
}

export async function expireCaches({ config, home }: Settings): Promise<void> {
  const time = cutoff(config.retention.cacheDays);
  if (!time) return;
  await expireDigests(join(home, 'cache', 'locate'), time);
  // Release 0.1.0 kept its packages in the first.
  for (const folder of ['packages', 'projects']) await expireProjects(join(home, 'cache', folder), time);
  for (const dir of await entriesOf(join(home, 'cache', 'projects'))) await new ProjectCache(dir).expire(time);
}
