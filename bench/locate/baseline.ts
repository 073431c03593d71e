import { isCodePath, isProductPath } from '../../src/workspace/ecosystems/paths.ts';
import type { Mirror } from '../../src/workspace/git/mirror.ts';

type Bag = Map<string, number>;

const [K1, B] = [1.2, 0.75];

function bagOf(text: string): Bag {
  const bag: Bag = new Map();
  for (const token of text.match(/[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+/g) ?? []) {
    const word = token.toLowerCase();
    bag.set(word, (bag.get(word) ?? 0) + 1);
  }
  return bag;
}

/** Textbook BM25 over the path and content of each source file, tests and docs left out. It shares no ranking code with warroom. */
export class Baseline {
  private readonly mirror: Mirror;
  private readonly bags = new Map<string, Bag>();

  constructor(mirror: Mirror) {
    this.mirror = mirror;
  }

  async rank(commit: string, report: string): Promise<string[]> {
    const files = await this.read(commit);
    const meanLength = files.reduce((sum, { length }) => sum + length, 0) / files.length;
    for (const [word, repeats] of bagOf(report)) {
      const holders = files.filter(({ bag }) => bag.has(word));
      const rarity = Math.log(1 + (files.length - holders.length + 0.5) / (holders.length + 0.5));
      for (const file of holders) {
        const count = file.bag.get(word) ?? 0;
        file.score += (repeats * rarity * count) / (count + K1 * (1 - B + (B * file.length) / meanLength));
      }
    }
    return files.sort((a, b) => b.score - a.score).map(({ path }) => path);
  }

  private async read(commit: string): Promise<{ path: string; bag: Bag; length: number; score: number }[]> {
    const entries = (await this.mirror.entries(commit))
      .filter(({ mode, path }) => mode.startsWith('100') && isCodePath(path) && isProductPath(path))
      .map((entry) => ({ ...entry, key: `${entry.blob} ${entry.path}` }));
    const unread = entries.filter(({ key }) => !this.bags.has(key));
    const input = unread.map(({ blob }) => blob).join('\n');
    const output = await this.mirror.bytes(['cat-file', '--batch=%(objectsize)', '--buffer'], { input });
    let at = 0;
    for (const { key, path } of unread) {
      const start = output.indexOf('\n', at) + 1;
      const size = Number(output.toString('latin1', at, start));
      // For a blob that the clone lacks, git prints a note in place of the size, and no content.
      at = Number.isNaN(size) ? start : start + size + 1;
      this.bags.set(key, bagOf(`${path}\n${output.toString('utf8', start, at)}`));
    }
    return entries.map(({ key, path }) => {
      const bag: Bag = this.bags.get(key) ?? new Map();
      return { path, bag, length: [...bag.values()].reduce((sum, count) => sum + count, 0), score: 0 };
    });
  }
}
