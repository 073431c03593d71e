import { lookup } from 'node:dns';
import { isIP, type LookupFunction, type Socket } from 'node:net';
import { Agent, buildConnector } from 'undici';
import { MAX_RECEIVER_ANSWER_BYTES } from '../../domain/limits.ts';
import { proxyFor } from '../../services/proxy/choose-proxy.ts';
import { openTunnel } from '../../services/proxy/tunnel.ts';
import { mayReach, PrivateAddressError } from './addresses.ts';

/** The socket gets only addresses that were judged here, so a name cannot pass the check and then point elsewhere. */
function guardedLookup(allowed: string[]): LookupFunction {
  return (host, options, done) =>
    lookup(host, { ...options, all: true }, (error, found) => {
      if (error) return done(error, []);
      const reachable = found.filter(({ address }) => mayReach(host, address, allowed));
      const [first] = reachable;
      if (!first) return done(new PrivateAddressError(host), []);
      return options.all ? done(null, reachable) : done(null, first.address, first.family);
    });
}

/** The proxy is asked for the address that was judged here, since it might resolve the name to another. */
async function guardedTunnel(proxy: URL, url: URL, host: string, allowed: string[]): Promise<Socket> {
  const address = await new Promise<string>((resolve, reject) =>
    guardedLookup(allowed)(host, {}, (error, found) => (error ? reject(error) : resolve(String(found)))),
  );
  return openTunnel(proxy, urlOf(url.protocol, address, url.port));
}

function urlOf(protocol: string, host: string, port: string): URL {
  return new URL(`${protocol}//${isIP(host) === 6 ? `[${host}]` : host}:${port}`);
}

/** For URLs that an account chose. It connects only to public addresses and those that the operator allows. */
export function guardedAgent(allowed: string[]): Agent {
  const connect = buildConnector({ lookup: guardedLookup(allowed) });
  return new Agent({
    maxResponseSize: MAX_RECEIVER_ANSWER_BYTES,
    connect(target, done) {
      const { hostname } = target;
      // Node looks up only names.
      if (isIP(hostname) && !mayReach(hostname, hostname, allowed))
        return done(new PrivateAddressError(hostname), null);
      const url = urlOf(target.protocol, hostname, target.port);
      const proxy = proxyFor(url);
      if (!proxy) return connect(target, done);
      guardedTunnel(proxy, url, hostname, allowed).then(
        (socket) => (url.protocol === 'https:' ? connect({ ...target, httpSocket: socket }, done) : done(null, socket)),
        (error) => done(error, null),
      );
    },
  });
}
