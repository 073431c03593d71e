import { isLocalPath } from './remote.ts';

const SCHEME = /^(https?|ssh|git|file):\/\//i;
const SCP = /^(?:[\w.~-]+@)?(\w[\w.-]*):(?!:|\/\/)(.+)$/;

/** Resolves `./` and `../` as git does: against the parent's URL taken as a folder. Null if it is no plain address. */
export function resolveSubmoduleUrl(url: string, parent: string): string | null {
  if (/\p{Cc}/u.test(url)) return null;
  if (!/^\.\.?\//.test(url)) return SCHEME.test(url) || SCP.test(url) || url.startsWith('/') ? url : null;
  const [, host = '', path = ''] = /^([a-z][a-z0-9+.-]*:\/\/[^/]*\/|[^/]+:\/?(?!\/)|\/)(.*)$/i.exec(parent) ?? [];
  const parts = path.split('/').filter((part) => part !== '');
  for (const part of url.split('/')) {
    if (part === '..' && parts.pop() === undefined) return null;
    if (part !== '..' && part !== '.' && part !== '') parts.push(part);
  }
  return host === '' ? null : host + parts.join('/');
}

/** The scheme, host and port of an HTTP URL; null for any other. */
export function httpOrigin(url: string): string | null {
  // Parsers disagree on where the host of such a URL ends.
  if (!/^https?:\/\//i.test(url) || url.includes('\\') || !URL.canParse(url)) return null;
  return new URL(url).origin;
}

/** An SSH address on the host of `parent` as an HTTP one, since a server often has a token and no key. */
export function overHttp(url: string, parent: string): string | null {
  const origin = httpOrigin(parent);
  const [, host, path = ''] = /^ssh:\/\/(?:[^@/]+@)?([^:/]+)(?::\d+)?\/(.+)$/i.exec(url) ?? SCP.exec(url) ?? [];
  return origin && !isLocalPath(url) && host === new URL(origin).hostname
    ? `${origin}/${path.replace(/^\//, '')}`
    : null;
}
