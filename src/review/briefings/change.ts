import { listed, quoted, renderTask, sections } from '../../agent/loop/template.ts';
import { type Background, type Review, readsWholeFiles } from '../../domain/review/review.ts';
import { excerpt, shortSha, truncate } from '../../domain/text.ts';
import type { DiffLine, FileDiff } from '../../workspace/git/parse-diff.ts';

const SIGNS = { added: '+', removed: '-', context: ' ' };
const MAX = { description: 8000, commits: 50, commit: 1000, otherFiles: 200 };

/** Each line after its number in the new file and, if `signed`, its sign in the diff. */
export function numberedLines({ hunks }: FileDiff, signed: boolean): string {
  const show = ({ kind, newLine, text }: DiffLine): string =>
    `${kind === 'removed' ? '' : newLine}\t${signed ? SIGNS[kind] : ''}${text}`;
  return hunks.map(({ lines }) => lines.map(show).join('\n')).join('\n...\n');
}

function showFile(file: FileDiff, whole: boolean): string {
  const { path, oldPath, status, oldMode, newMode } = file;
  const facts = [
    status === 'renamed' ? `renamed from ${oldPath}` : status,
    oldMode && newMode && oldMode !== newMode && `mode ${oldMode} to ${newMode}`,
  ];
  const heading = whole ? path : `${path} (${facts.filter(Boolean).join(', ')})`;
  return `=== ${heading}\n${numberedLines(file, !whole)}`;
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
  { ticket, conventions, rules, misses }: Background,
  files: FileDiff[],
  paths: string[],
): Promise<string> {
  const shown = new Set(paths);
  const whole = readsWholeFiles(review.scope);
  const others = whole ? [] : files.map(({ path }) => path).filter((path) => !shown.has(path));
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
    legend: legendOf(review),
    code: quoted('code', sections(...files.filter(({ path }) => shown.has(path)).map((file) => showFile(file, whole)))),
    elsewhere: listed('Also changed, and not shown here:', others.slice(0, MAX.otherFiles)),
  });
}
