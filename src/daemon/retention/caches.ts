import { rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { Settings } from '../../config/settings.ts';
import { cutoff, entriesOf, isOlderThan } from './old-entries.ts';

const EXPIRED = '.expired';

/** A project's packages go whole and at once, because half a cache can fail an install. Each use renews their time. */
async function expirePackages(root: string, time: Date): Promise<void> {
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
  await expirePackages(join(home, 'cache', 'packages'), time);
}
