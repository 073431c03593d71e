import { mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import Database from 'libsql';
import { messageOf, UnavailableError } from '../domain/errors.ts';

export interface Lock {
  /** Frees the lock. A second call does nothing. */
  release(): void;
}

const POLL_MS = 50;

// The garbage collector would close an unreferenced connection, and so free its lock.
const held = new Set<Database.Database>();

/**
 * Takes the lock at `path`, or returns null if someone holds it. It is SQLite's write lock, which belongs to the
 * process: the system frees it when its holder dies, and children do not inherit it. The holder must not open the
 * file in any other way, because closing any descriptor of a file drops the process's POSIX locks on it.
 */
export function tryLock(path: string): Lock | null {
  let db: Database.Database | undefined;
  try {
    mkdirSync(dirname(path), { recursive: true });
    db = new Database(path);
    // IMMEDIATE always has one winner; two EXCLUSIVE tries at once can both lose. No journal is left to recover.
    db.exec('PRAGMA journal_mode = MEMORY; BEGIN IMMEDIATE');
    return hold(db);
  } catch (error) {
    db?.close();
    if ((error as { code?: string }).code === 'SQLITE_BUSY') return null;
    throw new UnavailableError(`Cannot lock ${path} (${messageOf(error)}): check that its folder is writable.`);
  }
}

/** Waits for the lock at `path`, and holds it during `work`. */
export async function withLock<T>(path: string, signal: AbortSignal | undefined, work: () => Promise<T>): Promise<T> {
  let lock = tryLock(path);
  while (!lock) {
    signal?.throwIfAborted();
    await sleep(POLL_MS);
    lock = tryLock(path);
  }
  try {
    return await work();
  } finally {
    lock.release();
  }
}

function hold(db: Database.Database): Lock {
  held.add(db);
  return {
    release(): void {
      if (!held.delete(db)) return;
      db.exec('ROLLBACK');
      db.close();
    },
  };
}
