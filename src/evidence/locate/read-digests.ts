import type { Mirror } from '../../workspace/git/mirror.ts';
import { type Digest, digestOf, unreadDigest } from './digest.ts';
import type { DigestCache } from './digest-cache.ts';

const MAX_FILE_BYTES = 1_000_000;
const BATCH_BYTES = 8_000_000;

/** The size of each blob that the mirror holds. */
async function sizesOf(mirror: Mirror, blobs: string[]): Promise<Map<string, number>> {
  if (blobs.length === 0) return new Map();
  const listing = await mirror.text(['cat-file', '--batch-check', '--buffer'], { input: blobs.join('\n') });
  return new Map(Array.from(listing.matchAll(/^(\w+) blob (\d+)$/gm), ([, blob = '', size]) => [blob, Number(size)]));
}

function inBatches(blobs: [blob: string, size: number][]): [string, number][][] {
  const batches: [string, number][][] = [];
  let bytes = BATCH_BYTES;
  for (const entry of blobs) {
    if (bytes >= BATCH_BYTES) {
      batches.push([]);
      bytes = 0;
    }
    batches.at(-1)?.push(entry);
    bytes += entry[1];
  }
  return batches;
}

async function* contentsOf(mirror: Mirror, blobs: [string, number][]): AsyncGenerator<[string, Buffer]> {
  for (const batch of inBatches(blobs)) {
    const input = batch.map(([blob]) => blob).join('\n');
    const output = await mirror.bytes(['cat-file', '--batch', '--buffer'], { input });
    let end = -1;
    for (const [blob, size] of batch) {
      const start = output.indexOf('\n', end + 1) + 1;
      end = start + size;
      yield [blob, output.subarray(start, end)];
    }
  }
}

/** The digest of each blob, in no set order. They come one at a time, so that a large repository is never all in memory. */
export async function* readDigests(
  mirror: Mirror,
  blobs: Iterable<string>,
  cache: DigestCache,
): AsyncGenerator<[blob: string, digest: Digest]> {
  const uncached: string[] = [];
  for (const blob of blobs) {
    const digest = cache.get(blob);
    if (digest) yield [blob, digest];
    else uncached.push(blob);
  }
  const sizes = await sizesOf(mirror, uncached);
  const readable: [string, number][] = [];
  for (const blob of uncached) {
    const size = sizes.get(blob) ?? Number.POSITIVE_INFINITY;
    if (size <= MAX_FILE_BYTES) readable.push([blob, size]);
    else yield [blob, unreadDigest()];
  }
  for await (const [blob, content] of contentsOf(mirror, readable)) {
    const digest = digestOf(content);
    cache.set(blob, digest);
    yield [blob, digest];
  }
}
