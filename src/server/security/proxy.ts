import { isUtf8 } from 'node:buffer';
import { BlockList, isIPv6 } from 'node:net';
import type { HttpBindings } from '@hono/node-server';
import type { Context } from 'hono';
import { HTTPException } from 'hono/http-exception';
import type { Config } from '../../config/schema.ts';
import { isCallerName, NAME_RULE } from '../../domain/access.ts';
import type { Caller } from './caller.ts';

const familyOf = (address: string): 'ipv4' | 'ipv6' => (isIPv6(address) ? 'ipv6' : 'ipv4');

/** Tests an address against addresses and CIDR ranges. */
export function addressMatcher(ranges: string[]): (address: string) => boolean {
  const list = new BlockList();
  for (const range of ranges) {
    const [address = '', bits] = range.split('/');
    if (bits) list.addSubnet(address, Number(bits), familyOf(address));
    else list.addAddress(address, familyOf(address));
  }
  return (address) => list.check(address, familyOf(address));
}

/** Node reads a header as Latin-1, and proxies write names in UTF-8. */
function decoded(value: string): string {
  const bytes = Buffer.from(value, 'latin1');
  return isUtf8(bytes) ? bytes.toString() : value;
}

/** Finds whom the proxy has signed in. Only the socket's address counts, since anyone can send X-Forwarded-For. */
export function proxyCaller(proxy: Config['server']['proxy']): (c: Context) => Caller | null {
  if (!proxy) return () => null;
  const isTrusted = addressMatcher(proxy.addresses);
  return (c) => {
    const { socket, headersDistinct } = (c.env as HttpBindings).incoming;
    if (!isTrusted(socket.remoteAddress ?? '')) return null;
    const [name = '', ...more] = (headersDistinct[proxy.header.toLowerCase()] ?? []).map(decoded);
    // One of them would be the client's own.
    if (more.length > 0) {
      throw new HTTPException(403, {
        message: `${proxy.header} came twice: have the proxy replace it, not add to it.`,
      });
    }
    if (name === '') return null;
    if (!isCallerName(name)) {
      throw new HTTPException(403, { message: `The name in ${proxy.header} must be ${NAME_RULE}: check the proxy.` });
    }
    return { name, role: proxy.operators.includes(name) ? 'operator' : proxy.role, viaProxy: true };
  };
}
