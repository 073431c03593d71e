import { UsageError } from '../../domain/errors.ts';
import { firstLine, shortSha } from '../../domain/text.ts';
import { ENV_PATHSPECS, envRefusal, isEnvPath, literal } from '../../workspace/confine.ts';
import type { ToolContext } from './tool.ts';

export interface Change {
  blobs: string[];
  /** Two for a rename. */
  paths: string[];
}

export const RAW_CHANGES = ['--format=', '--raw', '-z', '--no-abbrev', '-M', '-m', '--root'];

// A name with steps to its ancestors. Git's other spellings search every ref, or reach trees and blobs.
const REVISION = /^(@|\w[\w./+@-]*)((?:[~^]\d*)*)$/;
const NO_CONTENT = /^(?:0+|e69de29bb2d1d6434b8b29ae775ad8c2e48c5391)$/;
const CACHED_BASES = 50;

/** The part of the mirror that an agent may see: the base commit and its ancestors, less every `.env*` file. */
export class History {
  private readonly envBlobsByBase = new Map<string, Set<string>>();

  async git(context: ToolContext, args: string[]): Promise<string> {
    const result = await context.mirror.try(args, { signal: context.signal, timeoutMs: 120_000 });
    if (result.exitCode === 0) return result.stdout.toString();
    throw new UsageError(`git failed (${firstLine(result.stderr)}). Check the arguments, or narrow them with a path.`);
  }

  /** One refusal covers what does not exist and what is not an ancestor, so it tells nothing of other work. */
  async commit(context: ToolContext, rev = 'HEAD'): Promise<string> {
    const { mirror, base } = context;
    const [, name, steps] = REVISION.exec(rev) ?? [];
    const start = name === 'HEAD' || name === '@' ? base : name && (await this.ancestor(context, name));
    const commit = start && steps ? await mirror.find(start + steps) : start;
    if (commit) return commit;
    throw new UsageError(
      `"${rev}" is not a commit in the history of HEAD (${shortSha(base)}), the commit under investigation. ` +
        'Use HEAD, HEAD~3, a tag, or an id from git_log.',
    );
  }

  /** The bytes of `path` at `commit`. */
  async file(context: ToolContext, commit: string, path: string): Promise<Buffer> {
    const [, type, blob = ''] = (await this.git(context, ['ls-tree', commit, '--', literal(path)])).split(/\s/);
    if (type !== 'blob' || path === '') {
      throw new UsageError(`${shortSha(commit)} has no file "${path}". git_log with that path shows when it existed.`);
    }
    if ((await this.envBlobs(context)).has(blob)) throw envRefusal(`"${path}" has the content of a .env* file`);
    return context.mirror.bytes(['cat-file', 'blob', blob], { signal: context.signal });
  }

  /** Every blob that was ever a `.env*` file, or was renamed to or from one. */
  async envBlobs(context: ToolContext): Promise<Set<string>> {
    const known = this.envBlobsByBase.get(context.base);
    if (known) return known;
    const args = ['log', ...RAW_CHANGES, '--full-history', '--full-diff', context.base, '--', ...ENV_PATHSPECS];
    const changes = parseChanges(await this.git(context, args)).filter(({ paths }) => paths.some(isEnvPath));
    const blobs = new Set(changes.flatMap((change) => change.blobs).filter((blob) => !NO_CONTENT.test(blob)));
    if (this.envBlobsByBase.size >= CACHED_BASES) this.envBlobsByBase.clear();
    this.envBlobsByBase.set(context.base, blobs);
    return blobs;
  }

  private async ancestor({ mirror, base }: ToolContext, name: string): Promise<string | null> {
    const commit = await mirror.find(name);
    return commit && (await mirror.try(['merge-base', '--is-ancestor', commit, base])).exitCode === 0 ? commit : null;
  }
}

/** Reads what git prints for `RAW_CHANGES`. */
export function parseChanges(output: string): Change[] {
  const records = output.matchAll(/:\d+ \d+ (\w+) (\w+) (?:[RC]\d*\0([^\0]+)|[A-Z]\d*)\0([^\0]+)\0/g);
  return Array.from(records, ([, before = '', after = '', from, path = '']) => ({
    blobs: [before, after],
    paths: from === undefined ? [path] : [from, path],
  }));
}
