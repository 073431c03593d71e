import type { ReviewedCommit, Scope } from '../../domain/review/review.ts';
import { plural, shortSha } from '../../domain/text.ts';
import { filePattern, outputPattern } from '../../workspace/ecosystems/ecosystems.ts';
import { isLockFile } from '../../workspace/ecosystems/paths.ts';
import { splitNul } from '../../workspace/git/git.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';
import { type FileDiff, parseDiff, textAfter, textBefore } from '../../workspace/git/parse-diff.ts';
import { DIFF_TREE, EMPTY_TREE } from '../code.ts';
import { shownSize } from '../triage/plan-review.ts';
import { skipByPath } from '../triage/skip-reasons.ts';
import { commitsBetween, isCutOff, mergeBase } from './revisions.ts';
import { type ScopeQuery, scopeOf, seriesOf } from './scope.ts';

interface Shipped {
  commit: ReviewedCommit;
  files: FileDiff[];
}

const FIRST_RUN_COMMITS = 10;
/** A longer backlog is worked off over several runs, so that it fits six reviewers and no commit is passed unread. */
const ONE_RUN = { commits: 100, characters: 900_000 };
const ADVISORY_WORDS = outputPattern('advisory', /CVE-\d|GHSA-|security|vulnerab|advisor/);
const ADVISORY = new RegExp(String.raw`\b${ADVISORY_WORDS.source}`, 'i');
const INDENTATION_MATTERS = filePattern('indented');

function isWhitespaceOnly(file: FileDiff): boolean {
  const spacing = INDENTATION_MATTERS.test(file.path) ? /\s+$/gm : /\s+/g;
  // Between quotes a space is data.
  const essence = (text: string): string =>
    text
      .replace(/"[^"\n]*"|'[^'\n]*'/g, (literal) => literal.replaceAll(' ', '\0'))
      .replace(spacing, '')
      .trimEnd();
  const same = file.status === 'modified' && !file.binary && file.oldMode === file.newMode;
  return same && essence(textBefore(file)) === essence(textAfter(file));
}

const namesAdvisory = ({ subject, body }: ReviewedCommit): boolean => ADVISORY.test(`${subject}\n${body}`);

function whySkipped(commit: ReviewedCommit, files: FileDiff[]): string | undefined {
  if (files.length === 0) return 'an empty commit';
  if (files.every(isWhitespaceOnly)) return 'only whitespace';
  const bump = files.every(({ path }) => isLockFile(path)) && !namesAdvisory(commit);
  return bump ? 'a lock-file bump with no advisory' : undefined;
}

async function inspect(mirror: Mirror, commit: ReviewedCommit): Promise<Shipped> {
  // `--cc` shows of a merge only what neither parent had.
  const diff = await mirror.text([...DIFF_TREE, '--root', '--cc', '--no-commit-id', commit.sha]);
  if (!(await mirror.find(`${commit.sha}^2`))) {
    const files = parseDiff(diff);
    return { commit: { ...commit, skipped: whySkipped(commit, files) }, files };
  }
  if (!/^diff --cc /m.test(diff)) return { commit: { ...commit, skipped: 'a clean merge' }, files: [] };
  return { commit, files: parseDiff(await mirror.text([...DIFF_TREE, `${commit.sha}^`, commit.sha])) };
}

async function startingPoint(mirror: Mirror, cursor: string | null, tip: string): Promise<[string | null, string[]]> {
  const common = cursor && (await mergeBase(mirror, cursor, tip));
  const base = common || (await mirror.find(`${tip}~${FIRST_RUN_COMMITS}`));
  const root = base ? null : await mirror.value(['rev-list', '--first-parent', '--max-parents=0', tip]);
  if (root && (await isCutOff(mirror, root))) {
    const note = `The clone is shallow, so this starts after ${shortSha(root)}: deepen it to review earlier commits.`;
    return [root, [note]];
  }
  if (!cursor || common === cursor) return [base, []];
  const from = common ? `${shortSha(common)}, which both histories share` : `the last ${FIRST_RUN_COMMITS} commits`;
  return [base, [`The history was rewritten since ${shortSha(cursor)} was reviewed, so this starts from ${from}.`]];
}

function weight(shipped: Shipped[]): number {
  const read = shipped.flatMap(({ commit, files }) => (commit.skipped ? [] : files));
  return shownSize(read.filter(({ path }) => skipByPath(path) === null));
}

const pathsIn = (some: Shipped[]): Set<string> => new Set(some.flatMap(({ files }) => files.map(({ path }) => path)));

/** All that differs, less what only skipped commits touched: a merge can carry an edit to a path that no commit names. */
async function pathsToRead(mirror: Mirror, base: string | null, head: string, shipped: Shipped[]): Promise<string[]> {
  const read = pathsIn(shipped.filter(({ commit }) => !commit.skipped));
  if (read.size === 0) return [];
  const named = pathsIn(shipped);
  const differing = await mirror.text(['diff-tree', '-r', '-M', '--name-only', '-z', base ?? EMPTY_TREE, head]);
  return splitNul(differing).filter((path) => read.has(path) || !named.has(path));
}

/** The default branch's commits since the cursor. */
export async function dailyScope({ services, project, revisions }: ScopeQuery): Promise<Scope> {
  const { mirror } = revisions;
  const series = seriesOf(project, 'daily');
  const branch = await revisions.trunk();
  const tip = await revisions.resolve(branch);
  const [base, notes] = await startingPoint(mirror, await services.store.reviews.cursor(series), tip);

  const steps = await mirror.value(['rev-list', '--first-parent', '--reverse', tip, ...(base ? [`^${base}`] : [])]);
  let shipped: Shipped[] = [];
  let head = base;
  for (const step of steps.split('\n').filter(Boolean)) {
    const more = [...shipped];
    for (const commit of await commitsBetween(mirror, head, step)) more.push(await inspect(mirror, commit));
    if (shipped.length > 0 && (more.length > ONE_RUN.commits || weight(more) > ONE_RUN.characters)) {
      notes.push(`The commits from ${shortSha(step)} on are left for the next run.`);
      break;
    }
    [shipped, head] = [more, step];
  }

  const advised = shipped.filter(({ commit }) => !commit.skipped && namesAdvisory(commit));
  return scopeOf({
    kind: 'daily',
    title: `${plural(shipped.length, 'new commit')} on ${branch}`,
    series,
    base,
    head: head ?? tip,
    paths: await pathsToRead(mirror, base, head ?? tip, shipped),
    advisories: [...pathsIn(advised)].filter(isLockFile),
    commits: shipped.map(({ commit }) => commit),
    notes,
  });
}
