import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { onTestFinished } from 'vitest';
import { scratch } from '../../support/scratch.ts';

/** A request to run `line` in a new writable folder with no network. */
export function request(line, { author = 'model', cwd = scratch(), ...overrides } = {}) {
  const access = { writable: [cwd], readOnly: [], hideEnvFiles: false, allowHosts: null };
  return { command: { line, author }, cwd, scratch: scratch(), ...access, env: {}, timeoutMs: 120_000, ...overrides };
}

/** An HTTP server on loopback or on a socket file, until the test ends. It notes each request. */
export async function serve(answer, where = { host: '127.0.0.1', port: 0 }) {
  const seen = [];
  const server = createServer((incoming, response) => {
    seen.push({ url: incoming.url, authorization: incoming.headers.authorization });
    response.end(answer);
  });
  await once(server.listen(where), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return { seen, host: `127.0.0.1:${server.address().port}` };
}

/** A shell line that idles, and a count of the processes that are running it. */
export function idler() {
  const mark = `idle-${randomUUID()}`;
  const isIdler = (pid) => {
    try {
      return readFileSync(`/proc/${pid}/cmdline`, 'utf8').endsWith(`\0${mark}\0`);
    } catch {
      return false;
    }
  };
  return { line: `sh -c 'sleep 170; :' ${mark}`, count: () => readdirSync('/proc').filter(isIdler).length };
}
