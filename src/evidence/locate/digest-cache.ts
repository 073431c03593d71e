import { randomUUID } from 'node:crypto';
import { mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { crc32 } from 'node:zlib';
import { DIGEST_VERSION, type Digest } from './digest.ts';

// A checksum of the rest, the number of words, and the flags; then words, then definitions.
const HEADER_BYTES = 12;
const [MACHINE_MADE, INDEX] = [1, 2];

function encode({ words, definitions, machineMade, isIndex }: Digest): Buffer {
  const header = Uint32Array.of(0, words.length, (machineMade ? MACHINE_MADE : 0) | (isIndex ? INDEX : 0));
  const parts = [header, words].map(({ buffer, byteOffset, byteLength }) =>
    Buffer.from(buffer, byteOffset, byteLength),
  );
  const bytes = Buffer.concat([...parts, Buffer.from(definitions.join('\n'))]);
  bytes.writeUInt32LE(crc32(bytes.subarray(4)));
  return bytes;
}

function decode(bytes: Buffer): Digest | null {
  if (bytes.length < HEADER_BYTES || bytes.readUInt32LE() !== crc32(bytes.subarray(4))) return null;
  // Copied, because a view needs an alignment that a pooled buffer may lack.
  const { buffer } = new Uint8Array(bytes);
  const [, count = 0, flags = 0] = new Uint32Array(buffer, 0, HEADER_BYTES / 4);
  const names = bytes.toString('utf8', HEADER_BYTES + count * 4);
  return {
    words: new Uint32Array(buffer, HEADER_BYTES, count),
    definitions: names === '' ? [] : names.split('\n'),
    machineMade: (flags & MACHINE_MADE) !== 0,
    isIndex: (flags & INDEX) !== 0,
  };
}

/**
 * One file for each blob. Its calls are synchronous because thousands of small reads take several times as long
 * through the thread pool; callers pace themselves.
 */
export class DigestCache {
  private readonly dir: string;

  constructor(cacheDir: string) {
    this.dir = join(cacheDir, `locate-${DIGEST_VERSION}`);
  }

  /** Null if the entry is absent or damaged. */
  get(blob: string): Digest | null {
    try {
      return decode(readFileSync(this.fileOf(blob)));
    } catch {
      return null;
    }
  }

  set(blob: string, digest: Digest): void {
    const file = this.fileOf(blob);
    // Written aside and renamed, so that neither a kill nor a second process meets half an entry.
    const draft = `${file}.${randomUUID()}`;
    try {
      mkdirSync(dirname(file), { recursive: true });
      writeFileSync(draft, encode(digest), { mode: 0o600 });
      renameSync(draft, file);
    } catch {
      // A full or read-only disk costs speed next time; it must not cost the incident its suspects.
    }
  }

  private fileOf(blob: string): string {
    return join(this.dir, blob.slice(0, 1), blob);
  }
}
