import { randomUUID } from 'node:crypto';
import { mkdir, readdir, readFile, rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { deflateSync } from 'node:zlib';
import { ENV_PATHSPECS } from '../confine.ts';
import type { Mirror } from './mirror.ts';
import type { Refs } from './refs.ts';

/** What one pack of the copy holds. */
interface Batch {
  /** The commits and tags that it was made for, and all the commits in it. */
  tips: string[];
  commits: string[];
  withheld: string[];
}

/** An empty file, as git stores one. */
const EMPTY_OBJECT = deflateSync('blob 0\0');

const words = (text: string): string[] => text.split('\n').filter((word) => word !== '');
const copies = new WeakMap<Mirror, HistoryWithoutEnv>();

/**
 * A copy of a mirror's objects in which every version of every `.env*` file is empty, for commands that may not see those.
 * Commits and trees are the real ones, so ids and `git describe` come out the same. It grows by a pack for each new tip.
 */
export class HistoryWithoutEnv {
  readonly objects: string;
  private readonly withheld = new Set<string>();
  private readonly tips = new Set<string>();
  private readonly commits = new Set<string>();
  private readonly read = new Set<string>();
  private readonly batches: string;
  private readonly generation: string;
  private queue: Promise<unknown> = Promise.resolve();

  private constructor(private readonly mirror: Mirror) {
    this.objects = join(mirror.dir, 'without-env/objects');
    this.generation = mirror.generation;
    this.batches = join(mirror.dir, 'without-env/batches');
  }

  static of(mirror: Mirror): HistoryWithoutEnv {
    const known = copies.get(mirror);
    const copy = known?.generation === mirror.generation ? known : new HistoryWithoutEnv(mirror);
    copies.set(mirror, copy);
    return copy;
  }

  /** Makes sure that it holds the history of `commit`, and returns those of `refs` that lead into what it holds. */
  async cover(commit: string, refs: Refs['refs']): Promise<Refs['refs']> {
    await this.inTurn([commit]);
    const held = refs.filter(({ target }) => this.commits.has(target));
    await this.inTurn(held.map(({ id }) => id));
    return held;
  }

  private inTurn(tips: string[]): Promise<void> {
    const covered = this.queue.then(() => this.add(tips));
    this.queue = covered.catch(() => {});
    return covered;
  }

  private lacking(tips: string[]): string[] {
    return [...new Set(tips)].filter((tip) => !this.tips.has(tip) && !this.commits.has(tip));
  }

  private async add(wanted: string[]): Promise<void> {
    if (this.lacking(wanted).length === 0) return;
    await this.readBatches();
    const tips = this.lacking(wanted);
    if (tips.length === 0) return;
    const { mirror } = this;
    const input = `${[...tips, ...Array.from(this.tips, (tip) => `^${tip}`)].join('\n')}\n`;
    const log = [
      'log',
      '--stdin',
      '--full-history',
      '-m',
      '--root',
      '--raw',
      '--no-abbrev',
      '--no-renames',
      '--format=',
    ];
    const [listing, commits, changes] = await Promise.all([
      mirror.text(['rev-list', '--objects', '--no-object-names', '--stdin'], { input }),
      mirror.text(['rev-list', '--stdin'], { input }),
      mirror.text([...log, '--', ...ENV_PATHSPECS], { input }),
      mkdir(join(this.objects, 'pack'), { recursive: true }),
    ]);
    const found = Array.from(changes.matchAll(/^:\d+ 1[02]0\d+ \w+ (\w+) /gm), ([, blob = '']) => blob);
    const withheld = new Set(found);
    const objects = words(listing).filter((id) => !withheld.has(id) && !this.withheld.has(id));
    const pack = ['pack-objects', '--quiet', '--window=0', join(this.objects, 'pack/pack')];
    await mirror.text(pack, { input: `${objects.join('\n')}\n` });
    // So `git archive` and `git log -p` find an empty file, where they would stop at a missing one.
    for (const blob of withheld) {
      await mkdir(join(this.objects, blob.slice(0, 2)), { recursive: true });
      await writeFile(join(this.objects, blob.slice(0, 2), blob.slice(2)), EMPTY_OBJECT);
    }
    const batch: Batch = { tips, commits: words(commits), withheld: [...withheld] };
    const file = join(this.batches, randomUUID());
    await writeFile(file, JSON.stringify(batch));
    await rename(file, `${file}.json`);
    await this.readBatches();
  }

  /** Other processes add batches too. */
  private async readBatches(): Promise<void> {
    await mkdir(this.batches, { recursive: true });
    for (const name of await readdir(this.batches)) {
      if (!name.endsWith('.json') || this.read.has(name)) continue;
      const batch: Batch = JSON.parse(await readFile(join(this.batches, name), 'utf8'));
      for (const key of ['tips', 'commits', 'withheld'] as const) for (const id of batch[key]) this[key].add(id);
      this.read.add(name);
    }
  }
}
