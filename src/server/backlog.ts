import type { Server } from 'node:net';
import { setImmediate as nextTurn } from 'node:timers/promises';

const MOST_TURNS = 100;

/**
 * Node accepts one connection in each turn of its loop, and serves every open one, so in a burst the first to connect
 * starve the rest. The function returned waits, if connections are coming in, until those that wait are accepted.
 */
export function watchBacklog(server: Server): () => Promise<void> {
  let accepted = 0;
  let draining: Promise<void> | null = null;
  async function drain(): Promise<void> {
    // The rest of the turn in which the first came.
    await nextTurn();
    for (let turn = 0, seen = -1; seen !== accepted && turn < MOST_TURNS; turn++) {
      seen = accepted;
      await nextTurn();
    }
    draining = null;
  }
  server.on('connection', () => {
    accepted++;
    draining ??= drain();
  });
  return async () => draining ?? undefined;
}
