import { createHash } from 'node:crypto';
import type { TreeEntry } from './mirror.ts';

// Offsets in git's index, of version 2 or 3. Reading it here spares every trial a run of git.
const HEADER = 12;
const MODE = 24;
const BLOB = 40;
const FLAGS = 60;
const CHECKSUM = 20;
const ASSUME_UNCHANGED = 0x8000;
const EXTENDED = 0x4000;

function* positions(index: Buffer): Generator<{ at: number; path: string }> {
  let at = HEADER;
  for (let left = index.readUInt32BE(HEADER - 4); left > 0; left--) {
    const start = at + FLAGS + (index.readUInt16BE(at + FLAGS) & EXTENDED ? 4 : 2);
    const end = index.indexOf(0, start);
    yield { at, path: index.toString('utf8', start, end) };
    // NULs pad an entry to a multiple of eight bytes.
    at += (end - at + 8) & ~7;
  }
}

/** The entries of an index that git wrote for warroom, whose paths are `wanted`. */
export function indexEntries(index: Buffer, wanted: (path: string) => boolean): TreeEntry[] {
  const entries: TreeEntry[] = [];
  for (const { at, path } of positions(index)) {
    if (!wanted(path)) continue;
    const mode = index.readUInt32BE(at + MODE).toString(8);
    entries.push({ mode, blob: index.toString('hex', at + BLOB, at + FLAGS), path });
  }
  return entries;
}

/** A copy of the index with which git takes the `wanted` files for unchanged, whatever they hold. */
export function assumeUnchanged(index: Buffer, wanted: (path: string) => boolean): Buffer {
  const body = Buffer.from(index.subarray(0, -CHECKSUM));
  for (const { at, path } of positions(index)) {
    if (wanted(path)) body.writeUInt16BE(body.readUInt16BE(at + FLAGS) | ASSUME_UNCHANGED, at + FLAGS);
  }
  return Buffer.concat([body, createHash('sha1').update(body).digest()]);
}

/** What `git update-index -z --index-info` reads. */
export function indexInfo(entries: TreeEntry[]): string {
  return entries.map(({ mode, blob, path }) => `${mode} ${blob}\t${path}\0`).join('');
}
