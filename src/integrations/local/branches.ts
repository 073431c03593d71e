import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import type { Files } from '../../store/shared/files.ts';
import { shellQuote } from '../../text/shell-quote.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';
import { contains } from '../forge/branches.ts';

/** Where the local forge keeps its branches. */
export interface LocalBranches {
  /** Brought into the mirror; null if there is no such branch. */
  tip(mirror: Mirror, branch: string): Promise<string | null>;
  move(mirror: Mirror, branch: string, from: string | null, to: string): Promise<void>;
  /** Those that `base` does not hold. */
  unmerged(mirror: Mirror, base: string): Promise<string[]>;
  /** What a person gives to `git fetch`. */
  source(mirror: Mirror, branch: string): Promise<string>;
  /** The command that deletes it. */
  removal(mirror: Mirror, branch: string): Promise<string>;
}

export function shellWord(word: string): string {
  return /^[\p{L}\p{N}\p{M}_./:@+-]+$/u.test(word) ? word : shellQuote(word);
}

/** With one machine, in its mirror. */
export const inMirror: LocalBranches = {
  tip: (mirror, branch) => mirror.find(`refs/heads/${branch}`),
  move: async (mirror, branch, from, to) => {
    await mirror.text(['update-ref', `refs/heads/${branch}`, to, from ?? '']);
  },
  unmerged: async (mirror, base) =>
    (await mirror.value(['for-each-ref', `--no-merged=${base}`, '--format=%(refname:lstrip=2)', 'refs/heads'])).split(
      '\n',
    ),
  source: async (mirror) => mirror.dir,
  removal: async (mirror, branch) => `git -C ${shellWord(mirror.dir)} branch -D ${shellWord(branch)}`,
};

/** With several, each in a git bundle under `dir`, which reaches every machine as any shared file does. */
export function inBundles(dir: string, files: Files): LocalBranches {
  const folderOf = (mirror: Mirror): string => join(dir, mirror.name);
  const pathOf = (mirror: Mirror, branch: string): string =>
    join(folderOf(mirror), `${encodeURIComponent(branch)}.bundle`);

  async function tip(mirror: Mirror, branch: string): Promise<string | null> {
    const path = pathOf(mirror, branch);
    if (!(await files.read(path))) return null;
    if ((await mirror.try(['bundle', 'verify', '--quiet', path])).exitCode !== 0) await mirror.fetch();
    const [commit = ''] = (await mirror.value(['bundle', 'list-heads', path])).split(' ');
    if (!(await mirror.find(commit))) await mirror.text(['bundle', 'unbundle', path]);
    return commit;
  }

  return {
    tip,
    async move(mirror, branch, _, to) {
      const ref = `refs/heads/${branch}`;
      await mirror.text(['update-ref', ref, to]);
      const bundle = await mirror.bytes(['bundle', 'create', '--quiet', '-', ref, `^${await mirror.resolve()}`]);
      await files.write(pathOf(mirror, branch), bundle);
    },
    async unmerged(mirror, base) {
      await files.refresh(folderOf(mirror));
      const branches: string[] = [];
      for (const name of await readdir(folderOf(mirror)).catch(() => [])) {
        const branch = decodeURIComponent(name.replace(/\.bundle$/, ''));
        const commit = name.endsWith('.bundle') && (await tip(mirror, branch));
        if (commit && !(await contains(mirror, base, commit))) branches.push(branch);
      }
      return branches;
    },
    source: (mirror, branch) => files.addressOf(pathOf(mirror, branch)),
    removal: async (mirror, branch) => `rm ${shellWord(await files.addressOf(pathOf(mirror, branch)))}`,
  };
}
