import { messageOf, UsageError } from '../../domain/errors.ts';
import { MAX_ATTACHMENT_BYTES, mebibytes } from '../../domain/limits.ts';
import { readAtMost } from '../../text/read-at-most.ts';
import { REQUEST_TIMEOUT_MS } from '../http/call-service.ts';

/** A file of a ticket or of one of its comments. */
export interface Attachment {
  name: string;
  /** The id of the comment that it came with. Null if it is the ticket's own. */
  comment: string | null;
  /** If it fails, the error's message says why, as the end of a sentence. */
  download(): Promise<Buffer>;
}

export interface Download {
  url: string;
  /** Sent to `url`, and never after a redirect. */
  headers?: Record<string, string>;
  /** How the addresses begin at which the tracker keeps files. Nothing else is asked. */
  stores: string[];
}

const MAX_REDIRECTS = 3;

export function isInStore(address: string, stores: string[]): boolean {
  const url = URL.parse(address);
  if (!url || url.username || url.password) return false;
  const store = stores.map((one) => new URL(one.replace(/\/?$/, '/'))).find(({ href }) => url.href.startsWith(href));
  // A server may take an encoded slash for a way out of the folder.
  return store !== undefined && !/%2f|%5c/i.test(url.pathname.slice(store.pathname.length));
}

async function bodyOf({ status, headers, body }: Response): Promise<Buffer> {
  const isPage = headers.get('content-type')?.includes('html') && !headers.has('content-disposition');
  if (status !== 200 || isPage) {
    await body?.cancel();
    throw new UsageError(
      status === 200 ? 'the tracker sent a web page, such as its sign-in form' : `the tracker answered ${status}`,
    );
  }
  const bytes = body ? await readAtMost(body, MAX_ATTACHMENT_BYTES) : Buffer.alloc(0);
  if (!bytes) throw new UsageError(`it is over ${mebibytes(MAX_ATTACHMENT_BYTES)}`);
  return bytes;
}

/** A stranger may have written the address, so it and each redirect are checked before they are asked. */
export async function download({ url, headers, stores }: Download): Promise<Buffer> {
  const signal = AbortSignal.timeout(REQUEST_TIMEOUT_MS);
  let address = new URL(url);
  for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
    if (!isInStore(address.href, stores)) {
      throw new UsageError(`it is on ${address.host}, which is not where the tracker keeps its files`);
    }
    const request = { headers: redirects === 0 ? headers : {}, redirect: 'manual', signal } as const;
    const response = await fetch(address, request).catch((error: Error) => {
      throw new UsageError(`${address.host} is out of reach (${messageOf(error.cause ?? error)})`);
    });
    const location = response.status >= 300 && response.status < 400 && response.headers.get('location');
    if (!location) return bodyOf(response);
    await response.body?.cancel();
    address = new URL(location, address);
  }
  throw new UsageError('it redirects too often');
}

export interface Link {
  /** As written, so it may be relative. */
  address: string;
  name: string;
  comment: string | null;
}

/** A Markdown link or image, or any other address, as in an `img` tag. */
const LINK = /\[([^[\]\n]{0,300})\]\(<?([^\s()<>]{1,2000})|(https?:\/\/[^\s()<>"'[\]`]{1,2000})/g;

function lastName(address: string): string {
  const name =
    address
      .replace(/[?#].*/, '')
      .split('/')
      .at(-1) ?? '';
  try {
    return decodeURIComponent(name);
  } catch {
    return name;
  }
}

/** What a ticket's body and comments link to, each address once. Most trackers know a file by nothing else. */
export function linksIn(body: string, comments: { id: string; body: string }[]): Link[] {
  const links = new Map<string, Link>();
  for (const text of [{ id: null, body }, ...comments]) {
    for (const [, label, target, bare = ''] of text.body.matchAll(LINK)) {
      const address = target ?? bare.replace(/[.,;:!?]+$/, '');
      const last = lastName(address);
      const name = last.includes('.') ? last : label || last;
      if (!links.has(address)) links.set(address, { address, name, comment: text.id });
    }
  }
  return [...links.values()];
}
