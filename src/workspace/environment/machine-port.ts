import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';

const CONNECT_MS = 5000;

/** The loopback address at which something listens on `port`; null if nothing does. */
export async function answeringAddress(port: number): Promise<string | null> {
  for (const host of ['127.0.0.1', '::1']) {
    const socket = connect({ host, port });
    const connected = await once(socket, 'connect', { signal: AbortSignal.timeout(CONNECT_MS) }).catch(() => null);
    socket.destroy();
    if (connected) return host;
  }
  return null;
}

/** Carries each connection to the socket at `path` on to a port of the machine. Returns a function that ends them all. */
export async function forwardSocket(path: string, host: string, port: number): Promise<() => void> {
  const open = new Set<Socket>();
  const join = (from: Socket, to: Socket): void => {
    open.add(from);
    from.on('error', () => to.destroy()).on('close', () => open.delete(from));
    from.pipe(to);
  };
  const server = createServer({ allowHalfOpen: true }, (inside) => {
    const outside = connect({ host, port, allowHalfOpen: true, noDelay: true });
    join(inside, outside);
    join(outside, inside);
  });
  await once(server.listen(path), 'listening');
  return () => {
    server.close();
    for (const socket of open) socket.destroy();
  };
}

export async function anyFreePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}
