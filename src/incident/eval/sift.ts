import { isInDir } from '../../domain/project-dir.ts';
import { inlineTestsOf } from '../../workspace/ecosystems/ecosystems.ts';
import { isCodePath, isGeneratedPath, isProductPath, isTestPath } from '../../workspace/ecosystems/paths.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';

export interface LoggedCommit {
  sha: string;
  message: string;
  files: { path: string; added: number; removed: number }[];
}

const MOST = { commits: 2000, files: 5, lines: 150 };
const FIX =
  /\b(fix(e[sd])?|bug(fix)?|regression|crash\w*|panic\w*|incorrect\w*|wrong\w*|broken|correct(ly)?|prevent|avoid)\b/i;
const FEATURE = /^\W*(feat\w*|add(s|ed)?|new|implement\w*|introduce\w*|support)\b/i;
const NO_BEHAVIOUR =
  /^\W*(revert|refactor\w*|chore|docs?|style|perf|ci|build|release|bump|rename\w*)\b|\b(typos?|lint\w*)\b/i;

/** Reads `git log --numstat -z` whose format is `%x01%H%n%B%x02`. */
export function parseLog(log: string): LoggedCommit[] {
  return log
    .split('\u0001')
    .slice(1)
    .flatMap((entry) => {
      const [head = '', listing = ''] = entry.split('\u0002');
      const [, sha, message = ''] = /^([0-9a-f]{40,})\n(.*)$/s.exec(head) ?? [];
      const files = Array.from(listing.matchAll(/(\d+|-)\t(\d+|-)\t([^\0]+)\0/g), ([, added, removed, path = '']) => ({
        path,
        added: Number(added) || 0,
        removed: Number(removed) || 0,
      }));
      return sha ? [{ sha, message: message.trim(), files }] : [];
    });
}

/** How likely a commit is a bug's fix that brings its test: 0 for not at all. */
export function promiseOf({ message, files }: LoggedCommit, dir?: string): number {
  const [subject = ''] = message.split('\n');
  const code = files.filter(({ path }) => isProductPath(path) && isCodePath(path) && !isGeneratedPath(path));
  const lines = code.reduce((sum, { added, removed }) => sum + added + removed, 0);
  const isSmall = code.length <= MOST.files && lines <= MOST.lines;
  if (!isSmall || !code.some(({ path }) => isInDir(path, dir)) || NO_BEHAVIOUR.test(subject)) return 0;

  const hasTestFile = files.some(({ path, added }) => added > 0 && isTestPath(path));
  const mayHoldTests = code.some(({ path, added, removed }) => added > removed + 2 && inlineTestsOf(path));
  if (!hasTestFile && !mayHoldTests) return 0;
  if (FEATURE.test(subject)) return 1;
  const wording = FIX.test(subject) ? 4 : FIX.test(message) ? 2 : 0;
  return 2 + wording + Number(hasTestFile);
}

/** The commits worth a run, by git alone. Among equals the newest come first, since old ones seldom build. */
export async function siftHistory(mirror: Mirror, tip: string, dir?: string): Promise<string[]> {
  const format = ['--format=%x01%H%n%B%x02', '--numstat', '--no-renames', '-z'];
  const range = ['--min-parents=1', '--max-parents=1', `--max-count=${MOST.commits}`, tip];
  return parseLog(await mirror.text(['log', ...format, ...range, '--']))
    .map((commit) => ({ sha: commit.sha, promise: promiseOf(commit, dir) }))
    .filter(({ promise }) => promise > 0)
    .sort((a, b) => b.promise - a.promise)
    .map(({ sha }) => sha);
}
