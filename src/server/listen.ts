import { once } from 'node:events';
import type { Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { createAdaptorServer } from '@hono/node-server';
import type { Env, Hono } from 'hono';
import { messageOf, UnavailableError } from '../domain/errors.ts';

const MOST_TURNS = 100;

/**
 * Node accepts one connection in each turn of its loop, and serves every open one, so in a burst the first to connect
 * starve the rest. The function returned waits, if connections are coming in, until those that wait are accepted.
 */
function watchBacklog(server: Server): () => Promise<void> {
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

export interface Listener {
  url: string;
  close(): Promise<void>;
}

export async function listen(app: Pick<Hono<Env>, 'fetch'>, host: string, port: number): Promise<Listener> {
  const fetch: typeof app.fetch = (...request) => backlog().then(() => app.fetch(...request));
  // Left alone, the adapter swaps the global Response for its own, which the vendors' SDKs do not recognise.
  const server = createAdaptorServer({ fetch, overrideGlobalObjects: false }) as Server;
  const backlog = watchBacklog(server);
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    throw new UnavailableError(
      (error as NodeJS.ErrnoException).code === 'EADDRINUSE'
        ? `Port ${port} is busy: stop the program that uses it, or choose another with --port.`
        : `Cannot listen on ${host}:${port} (${messageOf(error)}): check --host, --port and the config's "server".`,
    );
  }
  return {
    url: `http://${host.includes(':') ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`,
    async close(): Promise<void> {
      const closed = once(server.close(), 'close');
      server.closeAllConnections();
      await closed;
    },
  };
}
