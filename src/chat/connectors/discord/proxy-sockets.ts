import http from 'node:http';
import https from 'node:https';
import { isIPv6 } from 'node:net';
import { proxyVariables } from '../../../services/proxy/choose-proxy.ts';
import { proxyAgentFor } from '../../../services/proxy/tunnel.ts';

const wrapped = new WeakSet<object>();

/**
 * Discord's library opens its WebSocket with no way to pass an agent, and `ws` avoids Node's global one. So where a
 * proxy is set, Node's `request` is wrapped to add one to the requests of `ws`, and to no others.
 */
export function proxyWebSockets(): void {
  if (proxyVariables(process.env).length === 0) return;
  for (const [scheme, client] of Object.entries({ ws: http, wss: https })) {
    if (wrapped.has(client)) continue;
    wrapped.add(client);
    const { request } = client;
    client.request = (...args: unknown[]) => {
      const options = args[0] as http.RequestOptions & { headers?: { Upgrade?: string } };
      if (options.headers?.Upgrade === 'websocket' && options.host && !options.agent) {
        const host = isIPv6(options.host) ? `[${options.host}]` : options.host;
        options.agent = proxyAgentFor(new URL(`${scheme}://${host}:${options.port}`));
      }
      return Reflect.apply(request, client, args);
    };
  }
}
