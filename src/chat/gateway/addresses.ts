import { isIP } from 'node:net';
import ipaddr from 'ipaddr.js';
import { UsageError } from '../../domain/errors.ts';

export class PrivateAddressError extends UsageError {
  constructor(host: string) {
    super(`${host} is a private address: use a public one, or have the operator add it to chat.allowPrivate.`);
  }
}

/** Without the brackets of an IPv6 address, or the dot that may end a name. */
export function hostOf(url: string | URL): string {
  return new URL(url).hostname.replace(/^\[|\]$|\.$/g, '').toLowerCase();
}

/** An IPv4 address inside an IPv6 one is judged as itself. Every range that is set aside for anything is private. */
export function isPublic(address: string): boolean {
  const parsed = ipaddr.process(address);
  return parsed.range() === 'unicast' && (parsed.kind() === 'ipv4' || parsed.match(ipaddr.parseCIDR('2000::/3')));
}

function covers(entry: string, host: string): boolean {
  const [base = ''] = entry.split('/');
  if (!isIP(base) || !isIP(host)) return entry.toLowerCase() === host;
  const address = ipaddr.process(host);
  const range = ipaddr.parseCIDR(entry.includes('/') ? entry : `${entry}/${isIP(entry) === 4 ? 32 : 128}`);
  return address.kind() === range[0].kind() && address.match(range);
}

/** Whether one of the operator's names, addresses or ranges covers a host name or an address. */
export function isListed(host: string, allowed: string[]): boolean {
  return allowed.some((entry) => covers(entry, host));
}

/** Whether a connection may be made to `address`, which `host` is or resolved to. */
export function mayReach(host: string, address: string, allowed: string[]): boolean {
  return isPublic(address) || isListed(host, allowed) || isListed(address, allowed);
}

/** Refuses what shows without a look-up. Names are judged when they are resolved, at each connection. */
export function checkUrl(url: string | URL, allowed: string[]): void {
  const host = hostOf(url);
  const address = host === 'localhost' ? '127.0.0.1' : host;
  if (isIP(address) && !mayReach(host, address, allowed)) throw new PrivateAddressError(host);
}
