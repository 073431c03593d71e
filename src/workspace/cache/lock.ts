import { mkdir, readlink, rm, symlink } from 'node:fs/promises';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { isOrphan, workspaceName } from '../workspace-names.ts';

const POLL_MS = 50;

/** Spares work that another process is doing. Two may get past a dead holder at once, so it must not guard data. */
export async function withLock<T>(path: string, signal: AbortSignal | undefined, work: () => Promise<T>): Promise<T> {
  while (!(await tryLock(path))) {
    signal?.throwIfAborted();
    if (isOrphan(await readlink(path).catch(() => ''))) await rm(path, { force: true });
    else await sleep(POLL_MS);
  }
  try {
    return await work();
  } finally {
    await rm(path, { force: true });
  }
}

async function tryLock(path: string): Promise<boolean> {
  await mkdir(dirname(path), { recursive: true });
  try {
    await symlink(workspaceName(), path);
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EEXIST') return false;
    throw error;
  }
}
