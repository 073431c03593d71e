import { listed, quoted, renderTask, sections } from '../../agent/loop/template.ts';
import { type Background, type Review, readsWholeFiles } from '../../domain/review/review.ts';
import { excerpt, plural, shortSha, truncate } from '../../domain/text.ts';
import type { DiffLine, FileDiff } from '../../workspace/git/parse-diff.ts';
import type { ReviewServices } from '../context.ts';
import type { LoadedReview } from '../load-review.ts';
import { describeHistory } from '../people/briefing.ts';
import type { Excerpt } from '../related/find-related.ts';
import { type Reading, readAround } from '../related/read-around.ts';

const SIGNS = { added: '+', removed: '-', context: ' ' };
const MAX = { description: 8000, commits: 50, commit: 1000, otherFiles: 200, leftOut: 20, line: 500 };

/** Each line after its number in the new file and, if `signed`, its sign in the diff. */
export function numberedLines({ hunks }: FileDiff, signed: boolean): string {
  const show = ({ kind, newLine, text }: DiffLine): string =>
    `${kind === 'removed' ? '' : newLine}\t${signed ? SIGNS[kind] : ''}${text}`;
  return hunks.map(({ lines }) => lines.map(show).join('\n')).join('\n...\n');
}

function showFile(file: Reading['files'][number], whole: boolean): string {
  const { path, oldPath, status, oldMode, newMode, reindented } = file;
  const facts = [
    status === 'renamed' ? `renamed from ${oldPath}` : status,
    oldMode && newMode && oldMode !== newMode && `mode ${oldMode} to ${newMode}`,
    reindented && `${plural(reindented, 'line')} only re-indented, and not marked as changed`,
  ];
  const heading = whole ? path : `${path} (${facts.filter(Boolean).join(', ')})`;
  return `=== ${heading}\n${numberedLines(file, !whole)}`;
}

function showExcerpt({ file, start, end }: Excerpt): string {
  const lines = file.lines.slice(start, end).map((text, at) => `${start + at + 1}\t${truncate(text, MAX.line)}`);
  return [`=== ${file.path}`, ...lines].join('\n');
}

function showRelated({ related, leftOut }: Reading): string {
  const part = (title: string, excerpts: Excerpt[]): string =>
    excerpts.length === 0 ? '' : sections(`### ${title}`, quoted('code', sections(...excerpts.map(showExcerpt))));
  const parts = sections(
    part('Definitions that the changed code uses', related.definitions),
    part('Its callers', related.callers),
    part('Its tests', related.tests),
    listed('There was no room for what starts at:', leftOut.slice(0, MAX.leftOut)),
  );
  const caveat = 'As it is after the change. It was found by name, so it may hold a namesake or lack a caller.';
  return parts && sections('## Related code', caveat, parts);
}

function subjectOf({ scope }: Review): string {
  const commits = scope.commits
    .filter(({ skipped }) => !skipped)
    .slice(-MAX.commits)
    .map(({ sha, subject, body }) => truncate(`${shortSha(sha)} ${subject}\n${body}`.trim(), MAX.commit));
  const account = sections(scope.title, excerpt(scope.description, MAX.description), listed('Commits:', commits));
  return quoted('description', account);
}

function legendOf({ scope }: Review): string {
  if (readsWholeFiles(scope)) {
    return 'These files are reviewed whole, as they stand. There is no diff: treat every line as a changed one.';
  }
  const before = scope.base
    ? ` \`git_show\` with the rev ${shortSha(scope.base)}:PATH gives a file as it was before.`
    : '';
  const uncommitted = scope.patch ? ' The `git_` tools do not see what is uncommitted.' : '';
  return `Each line has its number after the change, a tab, and a sign: + added, - removed, space unchanged.${before}${uncommitted}`;
}

/** The change as agents are shown it: `paths` in full, and the rest of `files` by name. It names no reviewer. */
export function describeChange(
  review: Review,
  background: Background,
  files: FileDiff[],
  paths: string[],
  reading?: Reading,
): Promise<string> {
  const { ticket, conventions, rules, misses } = background;
  const shown = new Set(paths);
  const whole = readsWholeFiles(review.scope);
  const others = whole ? [] : files.map(({ path }) => path).filter((path) => !shown.has(path));
  const diffs = reading?.files ?? files.filter(({ path }) => shown.has(path));
  const lessons = misses.map(({ path, culprit, rootCause }) => `${path}, in ${shortSha(culprit)}: ${rootCause}`);
  return renderTask('review-change', {
    project: review.project.name,
    subject: subjectOf(review),
    ticket: ticket ? sections('## The ticket', quoted('ticket', sections(ticket.id, ticket.title, ticket.body))) : '',
    conventions: sections(
      ...conventions.map(({ path, text }) => sections(`## Conventions in ${path}`, quoted('conventions', text))),
    ),
    rules: sections(
      listed("The project's rules. A breach of one is a finding, even where it is a matter of style:", rules.enforce),
      listed('The project does not want to hear of:', rules.suppress),
    ),
    misses: listed('Earlier reviews missed these faults, and each caused an incident. Look for their like:', lessons),
    history: describeHistory(background, paths),
    legend: legendOf(review),
    code: quoted('code', sections(...diffs.map((file) => showFile(file, whole)))),
    related: reading ? showRelated(reading) : '',
    elsewhere: listed('Also changed, and not shown here:', others.slice(0, MAX.otherFiles)),
  });
}

/** The same with each changed function whole, and with the code that a reader would look up next. */
export async function describeWithRelatedCode(
  { redact }: Pick<ReviewServices, 'redact'>,
  { review, background, code }: LoadedReview,
  paths: string[],
): Promise<string> {
  const reading = readsWholeFiles(review.scope) ? undefined : await readAround(code, paths, redact);
  return describeChange(review, background, code.files, paths, reading);
}
