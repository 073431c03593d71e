import { type Dirent, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate as breathe } from 'node:timers/promises';

const FOLDERS_AT_ONCE = 200;

/**
 * Shows `visit` each folder under `root` with its entries, or null if it cannot be listed, and goes on into those
 * that `visit` returns. It follows no link. Blocking calls are several times cheaper than promises for this.
 */
export async function walk(root: string, visit: (folder: string, entries: Dirent[] | null) => Dirent[]): Promise<void> {
  const pending = [root];
  for (const [at, folder] of pending.entries()) {
    if (at % FOLDERS_AT_ONCE === FOLDERS_AT_ONCE - 1) await breathe();
    for (const entry of visit(folder, list(folder))) if (entry.isDirectory()) pending.push(join(folder, entry.name));
  }
}

function list(folder: string): Dirent[] | null {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    return null;
  }
}
