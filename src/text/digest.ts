import { createHash } from 'node:crypto';

/** A short name for `text`. Stored keys and workflow ids are made from it, so it cannot change. */
export function digest(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, 16);
}
