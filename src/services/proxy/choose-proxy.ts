import { BlockList, isIP } from 'node:net';

type Variables = Record<string, string | undefined>;

const LOOPBACK = ['localhost', '127.0.0.0/8', '::1', '0.0.0.0'];
const HTTP = ['http_proxy', 'HTTP_PROXY'];
const HTTPS = ['https_proxy', 'HTTPS_PROXY', ...HTTP];

/** Null unless it is an HTTP proxy. As for curl, `http://` may be left out. */
function proxyUrl(written: string): URL | null {
  const full = written.includes('://') ? written.trim() : `http://${written.trim()}`;
  return /^https?:/i.test(full) && URL.canParse(full) ? new URL(full) : null;
}

export const isSecure = ({ protocol }: URL): boolean => protocol === 'https:' || protocol === 'wss:';
export const portOf = (url: URL): string => url.port || (isSecure(url) ? '443' : '80');

function inRange(address: string, base: string, bits: string | undefined): boolean {
  const family = (ip: string): 'ipv4' | 'ipv6' => (isIP(ip) === 4 ? 'ipv4' : 'ipv6');
  const all = isIP(base) === 4 ? 32 : 128;
  if (bits !== undefined && !(/^\d+$/.test(bits) && Number(bits) <= all)) return false;
  const range = new BlockList();
  range.addSubnet(base, Number(bits ?? all), family(base));
  return range.check(address, family(address));
}

/** Whether an entry of `NO_PROXY` names the host, a domain above it, or a range that holds it. */
function exempts(entry: string, url: URL): boolean {
  const host = url.hostname.replace(/^\[|\]$|\.$/g, '');
  const [, written = entry, port] = /^\[(.+)\](?::(\d+))?$/.exec(entry) ?? /^([^:]+):(\d+)$/.exec(entry) ?? [];
  if (port && port !== portOf(url)) return false;
  const [base = '', bits] = written.split('/');
  if (isIP(base) || isIP(host)) return written === '*' || (!!isIP(base) && !!isIP(host) && inRange(host, base, bits));
  const domain = written.toLowerCase().replace(/^\*?\.|\.$/g, '');
  return written === '*' || host === domain || host.endsWith(`.${domain}`);
}

/** The proxy through which `url` is reached, or null to connect directly, as to this machine itself. */
export function proxyFor(url: URL, env: Variables = process.env): URL | null {
  const written = (isSecure(url) ? HTTPS : HTTP).map((name) => env[name]).find(Boolean);
  if (!written) return null;
  const exempt = [...LOOPBACK, ...(env.no_proxy || env.NO_PROXY || '').split(/[\s,]+/)];
  return exempt.some((entry) => exempts(entry, url)) ? null : proxyUrl(written);
}

/** The proxy variables that are set, each with whether it can be used. */
export function proxyVariables(env: Variables): { name: string; usable: boolean }[] {
  return HTTPS.filter((name) => env[name]).map((name) => ({ name, usable: proxyUrl(env[name] ?? '') !== null }));
}
