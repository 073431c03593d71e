import type { Mirror } from '../../workspace/git/mirror.ts';

export interface PastCommit {
  sha: string;
  message: string;
  /** Under the names that the files have now. */
  paths: string[];
}

const MAX_COMMITS = 2000;
const MAX_MESSAGE = 500;
// A sweeping change, or the root of a shallow clone, says nothing about any one file.
const MAX_FILES = 30;

/** The latest commits that `commit` descends from, itself included, newest first. */
export async function readHistory(mirror: Mirror, commit: string, signal?: AbortSignal): Promise<PastCommit[]> {
  // Only exact renames are followed: git would read the contents of files to find the others.
  const format = ['--format=%H%n%B', '--name-status', '-z', '--find-renames=100%'];
  const args = ['log', '--no-merges', `--max-count=${MAX_COMMITS}`, ...format, '--end-of-options', commit, '--'];
  // Where old objects are missing git stops early, and what it printed until then still serves.
  const fields = (await mirror.try(args, { signal })).stdout.toString().split('\0');
  const commits: PastCommit[] = [];
  const renamed = new Map<string, string>();
  for (let at = 0; at < fields.length - 1; at++) {
    const field = fields[at] ?? '';
    const status = /^\n?([A-Z])\d*$/.exec(field)?.[1];
    if (status === undefined) {
      const end = field.indexOf('\n');
      commits.push({ sha: field.slice(0, end), message: field.slice(end + 1, end + 1 + MAX_MESSAGE), paths: [] });
      continue;
    }
    const before = fields[++at] ?? '';
    const after = status === 'R' ? (fields[++at] ?? '') : before;
    const now = renamed.get(after) ?? after;
    if (before !== after) renamed.set(before, now);
    commits.at(-1)?.paths.push(now);
  }
  return commits.filter(({ paths }) => paths.length > 0 && paths.length <= MAX_FILES);
}
