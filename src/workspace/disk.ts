import { statfs } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { RetryLaterError } from '../domain/errors.ts';
import { MIN_FREE_DISK_BYTES, mebibytes } from '../domain/limits.ts';

const POLL_MS = 1000;
const RETRY_MS = 60_000;
/** As the C library, Node and SQLite put it. */
const NO_SPACE = /No space left on device|ENOSPC|Disk quota exceeded|EDQUOT|database or disk is full|Out of diskspace/i;

export function saysDiskIsFull(message: string): boolean {
  return NO_SPACE.test(message);
}

/** A write failed for want of room. Undoing it may have freed some, so the next try comes only after a while. */
export class DiskFullError extends RetryLaterError {
  constructor(folder: string) {
    super(`The disk that holds ${folder} is full: free some space.`, RETRY_MS);
  }
}

/** The folders in which every run writes. */
export function writtenFolders({ home, wikiDir }: { home: string; wikiDir: string }): string[] {
  return [home, wikiDir, tmpdir()];
}

/** Which of `folders` has no room, with the remedy; null if all have. */
export async function whyDiskIsFull(folders: string[]): Promise<string | null> {
  for (const folder of folders) {
    const disk = await statfs(folder).catch(() => null);
    // A file system that counts no blocks, or no files, has no such limit.
    if (!disk || disk.blocks === 0) continue;
    const free = disk.bsize * (process.getuid?.() === 0 ? disk.bfree : disk.bavail);
    if (free < MIN_FREE_DISK_BYTES) {
      return `The disk that holds ${folder} is full, with under ${mebibytes(MIN_FREE_DISK_BYTES)} left: free some space.`;
    }
    if (disk.files > 0 && disk.ffree === 0)
      return `The disk that holds ${folder} has no inodes left: delete some files.`;
  }
  return null;
}

/** Returns once all of `folders` have room, however long that takes. */
export async function awaitRoom(folders: string[], signal: AbortSignal): Promise<void> {
  while (await whyDiskIsFull(folders)) await sleep(POLL_MS, undefined, { signal });
}
