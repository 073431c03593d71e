import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { freePort } from '../../src/daemon/ports.ts';

/**
 * A loopback server for a service's stand-in. `route({ method, url, headers, body })` returns
 * `{ status?, headers?, body }`, and a body that is not a Buffer is sent as JSON. A route that streams
 * writes to the request's `outgoing` and returns 'open'.
 *
 * `fail(pattern, reply, { times, after })` answers the next requests whose "METHOD /path" matches with `reply`, or
 * hangs up if that is 'drop'. With `after`, the request takes effect first, as when only the answer is lost.
 * `reply` may then be a function of the true answer and the request. Where one path serves everything, `nameOf(request)` gives what to match instead.
 */
export async function startStandIn(route, nameOf = ({ method, url }) => `${method} ${url.pathname}`) {
  const requests = [];
  const failures = [];
  const server = createServer(async (incoming, outgoing) => {
    const { method, headers } = incoming;
    const body = await buffer(incoming).catch(() => null);
    // The client hung up in the middle of its request.
    if (!body) return;
    const request = { method, headers, url: new URL(incoming.url, url), body, outgoing };
    const line = nameOf(request);
    requests.push(line);
    const failure = failures.find(({ pattern, times }) => times > 0 && pattern.test(line, request));
    if (failure) failure.times--;
    const routed = !failure || failure.after ? await route(request) : null;
    const reply =
      typeof failure?.reply === 'function' ? await failure.reply(routed, request) : (failure?.reply ?? routed);
    if (reply === 'open') return;
    if (reply === 'drop') return incoming.socket.destroy();
    outgoing.writeHead(reply.status ?? 200, { 'content-type': 'application/json', ...reply.headers });
    outgoing.end(Buffer.isBuffer(reply.body) ? reply.body : JSON.stringify(reply.body ?? {}));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${server.address().port}`;
  return {
    url,
    http: server,
    requests,
    fail: (pattern, reply, { times = 1, after = false } = {}) => void failures.push({ pattern, reply, times, after }),
    close: () => new Promise((resolve) => server.close(resolve).closeAllConnections()),
  };
}

export const fileAnswer = (body) => ({ headers: { 'content-type': 'application/octet-stream' }, body });
export const redirectTo = (location, status = 302) => ({ status, headers: { location } });

/** A third party's stand-in for `service`, as a check on our own. It cannot choose a free port by itself. */
export async function startEmulator(service, seed) {
  const { createEmulator } = await import('emulate');
  const port = await freePort();
  const emulator = await createEmulator({ service, seed, port });
  return { url: `http://127.0.0.1:${port}`, close: () => emulator.close() };
}
