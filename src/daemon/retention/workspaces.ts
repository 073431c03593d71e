import { rm, rmdir } from 'node:fs/promises';
import { basename, join } from 'node:path';
import type { Settings } from '../../config/settings.ts';
import { isOrphan } from '../../workspace/workspace-names.ts';
import { entriesOf, isOlderThan } from './old-entries.ts';

/** A run's folder is empty for a moment before its first workspace is made. */
const EMPTY_FOR_MS = 60_000;

/** A run clears its workspaces only on the machine where it ends. This removes what a killed process left on this one. */
export async function removeOrphanWorkspaces({ home }: Settings): Promise<void> {
  for (const run of await entriesOf(join(home, 'workspaces'))) {
    const isQuiet = await isOlderThan(run, new Date(Date.now() - EMPTY_FOR_MS));
    const orphans = (await entriesOf(run)).filter((workspace) => isOrphan(basename(workspace)));
    for (const workspace of orphans) await rm(workspace, { recursive: true, force: true, maxRetries: 3 });
    // It fails, as it should, unless the folder is empty.
    if (isQuiet || orphans.length > 0) await rmdir(run).catch(() => {});
  }
}
