import { type AddressInfo, createServer } from 'node:net';
import { UnavailableError } from '../domain/errors.ts';

export const LOOPBACK = '127.0.0.1';

/** Listens for a moment and returns the port that the system gave, or null if it refused. */
function probe(port: number): Promise<number | null> {
  return new Promise((resolve) => {
    // A client that is waiting for this port must not keep the probe open.
    const server = createServer((socket) => socket.destroy());
    server.once('error', () => resolve(null));
    server.listen(port, LOOPBACK, () => {
      const given = (server.address() as AddressInfo).port;
      server.close(() => resolve(given));
    });
  });
}

export async function isPortFree(port: number): Promise<boolean> {
  return (await probe(port)) !== null;
}

/** The first free loopback port of `preferred`, else any. Another process may take it before the caller does. */
export async function freePort(...preferred: (number | undefined)[]): Promise<number> {
  for (const candidate of [...preferred, 0]) {
    const port = candidate === undefined ? null : await probe(candidate);
    if (port !== null) return port;
  }
  throw new UnavailableError(`Cannot listen on any port of ${LOOPBACK}: check that the loopback interface is up.`);
}
