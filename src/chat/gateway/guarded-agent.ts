import { lookup } from 'node:dns';
import { isIP, type LookupFunction } from 'node:net';
import { Agent, buildConnector } from 'undici';
import { MAX_RECEIVER_ANSWER_BYTES } from '../../domain/limits.ts';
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

/** For URLs that an account chose. It connects only to public addresses and those that the operator allows. */
export function guardedAgent(allowed: string[]): Agent {
  const connect = buildConnector({ lookup: guardedLookup(allowed) });
  return new Agent({
    maxResponseSize: MAX_RECEIVER_ANSWER_BYTES,
    connect(target, done) {
      const { hostname } = target;
      // Node looks up only names.
      if (isIP(hostname) && !mayReach(hostname, hostname, allowed)) done(new PrivateAddressError(hostname), null);
      else connect(target, done);
    },
  });
}
