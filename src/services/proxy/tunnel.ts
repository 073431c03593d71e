import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import { isIP, type Socket } from 'node:net';
import { connect as connectTls } from 'node:tls';
import { UnavailableError } from '../../domain/errors.ts';
import { isSecure, portOf, proxyFor } from './choose-proxy.ts';

const TIMEOUT_MS = 30_000;

/** A connection to the host and port of `target`, made by the proxy. */
export async function openTunnel(proxy: URL, target: URL): Promise<Socket> {
  const path = `${target.hostname}:${portOf(target)}`;
  const account = decodeURIComponent(`${proxy.username}:${proxy.password}`);
  const headers = {
    host: path,
    ...(proxy.username && { 'proxy-authorization': `Basic ${Buffer.from(account).toString('base64')}` }),
  };
  // Without a name of its own, the proxy's certificate would be held against the Host header.
  const options = { method: 'CONNECT', path, headers, agent: false, servername: serverName(proxy) };
  const request = (isSecure(proxy) ? https : http).request(proxy.origin, options).end();
  const timer = setTimeout(
    () => request.destroy(new UnavailableError(`The proxy ${proxy.host} did not answer.`)),
    TIMEOUT_MS,
  );
  const [response, socket, head] = await once(request, 'connect').finally(() => clearTimeout(timer));
  if (response.statusCode !== 200) {
    socket.destroy();
    const remedy = 'allow that host there, correct the password in HTTPS_PROXY, or add the host to NO_PROXY';
    throw new UnavailableError(`The proxy ${proxy.host} refused ${path} (HTTP ${response.statusCode}): ${remedy}.`);
  }
  if (head.length > 0) socket.unshift(head);
  return socket;
}

const bareHost = ({ hostname }: URL): string => hostname.replace(/^\[|\]$/g, '');
const serverName = (url: URL): string => (isIP(bareHost(url)) ? '' : url.hostname);

/** For clients built on `node:http`: an agent that reaches `target` through its proxy. Undefined if it has none. */
export function proxyAgentFor(target: URL): http.Agent | undefined {
  const proxy = proxyFor(target);
  if (!proxy) return undefined;
  const secured = (socket: Socket): Socket =>
    isSecure(target) ? connectTls({ socket, host: bareHost(target), servername: serverName(target) }) : socket;
  const createConnection = (_: unknown, done: (error: Error | null, socket?: Socket) => void): void => {
    openTunnel(proxy, target).then((socket) => done(null, secured(socket)), done);
  };
  return Object.assign(new (isSecure(target) ? https : http).Agent({ keepAlive: true }), { createConnection });
}
