import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import type { AddressInfo, Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { matchesDomainPatternWithPort } from '@anthropic-ai/sandbox-runtime/dist/sandbox/domain-pattern.js';
import { createHttpProxyServer } from '@anthropic-ai/sandbox-runtime/dist/sandbox/http-proxy.js';
import { isValidHost, resolveParentProxy } from '@anthropic-ai/sandbox-runtime/dist/sandbox/parent-proxy.js';
import { createResolvedAddressGuard } from '@anthropic-ai/sandbox-runtime/dist/sandbox/resolved-address-guard.js';
import type { SandboxBackend } from './backend.ts';

const MOST_BLOCKED = 10;

export interface Proxy {
  /** A socket's path, or a port on loopback. */
  address: string | number;
  /** The first few `host:port` that it turned away. */
  blocked: Set<string>;
  close(): Promise<void>;
}

/**
 * An HTTP proxy to `hosts` alone, for one command, so that no project's list serves another's run.
 * It is built from sandbox-runtime's parts because that library's manager holds one list a process.
 */
export async function startProxy(
  backend: SandboxBackend,
  hosts: string[],
  upstream: string | undefined,
): Promise<Proxy> {
  const blocked = new Set<string>();
  const server = createHttpProxyServer({
    filter(port, host) {
      const valid = isValidHost(host);
      if (valid && hosts.some((pattern) => matchesDomainPatternWithPort(host, port, pattern))) return true;
      if (valid && blocked.size < MOST_BLOCKED) blocked.add(`${host}:${port}`);
      return false;
    },
    lookupFor: createResolvedAddressGuard({ allowedDomains: hosts }).lookupFor,
    parentProxy: resolveParentProxy({ http: upstream, https: upstream }),
  });
  // The server forgets a connection once it becomes a tunnel, but would wait for it on closing.
  const sockets = new Set<Socket>();
  server.on('connection', (socket) => sockets.add(socket.once('close', () => sockets.delete(socket))));
  const folder = await mkdtemp(join(tmpdir(), 'warroom-proxy-'));
  await once(server.listen(backend.proxyAddress(folder)), 'listening');
  const address = server.address() as string | AddressInfo;
  return {
    address: typeof address === 'string' ? address : address.port,
    blocked,
    async close() {
      server.close();
      for (const socket of sockets) socket.destroy();
      await rm(folder, { recursive: true, force: true });
    },
  };
}
