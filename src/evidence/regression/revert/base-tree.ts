import { splitNul } from '../../../workspace/git/git.ts';
import type { Mirror, TreeEntry } from '../../../workspace/git/mirror.ts';
import { withIndex } from '../../../workspace/git/trees.ts';
import { LineIndex } from './align.ts';
import { applyHunks, type Splice, splitLines } from './hunks.ts';

export type Edit = { kind: 'lines'; path: string } & Splice;

/** A null `entry` removes the file. */
export interface WholeFile {
  path: string;
  entry: TreeEntry | null;
}

/** A change to today's code. What has no lines to edit is put back whole, `together` with what cannot be left out. */
export type Change = Edit | ({ kind: 'file'; together?: WholeFile[] } & WholeFile);

/** Latin-1 gives every byte a character of its own, so a file in any encoding comes back unchanged. */
const BYTES = 'latin1';
const TEXT_LIMIT = 2_000_000;

/** The lines of a file; null for a binary or huge file, a link or a submodule. */
export async function linesOf(mirror: Mirror, entry: TreeEntry | undefined): Promise<string[] | null> {
  if (!entry?.mode.startsWith('100')) return null;
  const bytes = await mirror.bytes(['cat-file', 'blob', entry.blob]);
  return bytes.length > TEXT_LIMIT || bytes.includes(0) ? null : splitLines(bytes.toString(BYTES));
}

export async function entriesByPath(mirror: Mirror, commit: string): Promise<Map<string, TreeEntry>> {
  return new Map((await mirror.entries(commit)).map((entry) => [entry.path, entry]));
}

/** The code at the incident's base, onto which reversals are made. No merge driver of the repository has a say. */
export class BaseTree {
  private readonly texts = new Map<string, LineIndex | null>();

  private constructor(
    readonly mirror: Mirror,
    readonly commit: string,
    readonly entries: Map<string, TreeEntry>,
  ) {}

  static async at(mirror: Mirror, commit: string): Promise<BaseTree> {
    return new BaseTree(mirror, commit, await entriesByPath(mirror, commit));
  }

  async text(path: string): Promise<LineIndex | null> {
    if (!this.texts.has(path)) {
      const lines = await linesOf(this.mirror, this.entries.get(path));
      this.texts.set(path, lines && new LineIndex(lines));
    }
    return this.texts.get(path) ?? null;
  }

  async lines(path: string): Promise<string[]> {
    return (await this.text(path))?.lines ?? [];
  }

  /** The files that hold any of `lines`, those that hold most first. */
  async holders(lines: string[]): Promise<string[]> {
    if (lines.length === 0) return [];
    const input = Buffer.from(lines.join('\n'), BYTES);
    const { stdout } = await this.mirror.try(['grep', '-I', '-F', '-c', '-z', '-f', '-', this.commit], { input });
    return stdout
      .toString()
      .split('\n')
      .map(splitNul)
      .filter((fields) => fields.length === 2)
      .sort((a, b) => Number(b[1]) - Number(a[1]))
      .map(([name = '']) => name.slice(this.commit.length + 1));
  }

  /** The new lines of each file that `changes` edit. */
  async edited(changes: Change[]): Promise<Map<string, string[]>> {
    const edits = changes.filter((change) => change.kind === 'lines');
    const files = new Map<string, string[]>();
    for (const path of new Set(edits.map((edit) => edit.path))) {
      const own = edits.filter((edit) => edit.path === path);
      files.set(path, applyHunks(await this.lines(path), own));
    }
    return files;
  }

  async treeWith(changes: Change[]): Promise<string> {
    let input = '';
    for (const [path, lines] of await this.edited(changes)) {
      const content = Buffer.from(lines.join(''), BYTES);
      const blob = await this.mirror.value(['hash-object', '-w', '--stdin'], { input: content });
      input += `${this.entries.get(path)?.mode} ${blob}\t${path}\0`;
    }
    const whole = changes.flatMap((change) => (change.kind === 'file' ? [change, ...(change.together ?? [])] : []));
    for (const { path, entry } of whole) {
      input += `${entry?.mode ?? 0} ${entry?.blob ?? '0'.repeat(this.commit.length)}\t${path}\0`;
    }
    return withIndex(this.mirror, this.commit, async (env) => {
      await this.mirror.text(['update-index', '-z', '--add', '--replace', '--index-info'], { env, input });
      return this.mirror.value(['write-tree'], { env });
    });
  }
}
