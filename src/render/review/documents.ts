// The files of a review's folder, other than its summary.
import type { TimelineEvent } from '../../domain/case-file.ts';
import type { ReviewRecords } from '../../domain/review/records.ts';
import type { Background, Plan, Review, ReviewedCommit, Submission } from '../../domain/review/review.ts';
import { shortSha } from '../../domain/text.ts';
import { bullets, code, inline, type Part, paragraphs, prose, quote, titled } from '../markdown.ts';
import { findingBody, findingLine } from './finding.ts';

const page = (...parts: Part[]): string => `${paragraphs(...parts)}\n`;
const list = (items: string[]): string => bullets(items, items.length);

export function commitList(commits: ReviewedCommit[]): string {
  return list(
    commits.map(
      ({ sha, subject, author, skipped }) =>
        `${shortSha(sha)} ${inline(`${subject} (${author})`)}${skipped ? `: skipped, ${skipped}` : ''}`,
    ),
  );
}

export function renderCommits(commits: ReviewedCommit[]): string {
  return page('# Commits', commitList(commits) || 'None.');
}

export function renderContext({ project, scope, model }: Review, background: Background, { tasks }: Plan): string {
  const { ticket, conventions, rules, misses } = background;
  const facts = [
    `Project: ${project.name}`,
    `Base: ${scope.base ?? 'none'}`,
    `Head: ${scope.head}`,
    `Model: ${model ?? 'none'}`,
  ];
  return page(
    `# Context of ${inline(scope.title)}`,
    list(facts.map(inline)),
    titled('## Description', scope.description && quote(scope.description)),
    ticket && paragraphs(`## Ticket ${inline(`${ticket.id}: ${ticket.title}`)}`, quote(ticket.body)),
    ...conventions.map(({ path, text }) => titled(`## Conventions in ${code(path)}`, quote(text))),
    ...Object.entries(rules).map(([kind, items]) => titled(`## Rules: ${kind}`, list(items.map(inline)))),
    titled('## Missed before', list(misses.map(({ path, rootCause }) => `${code(path)}: ${inline(rootCause)}`))),
    titled('## Who reads what', list(tasks.map(({ key, paths }) => `${inline(key)}: ${paths.map(code).join(', ')}`))),
  );
}

export function renderSubmission(name: string, { summary, doneWell, findings }: Submission): string {
  return page(
    `# ${inline(name)}`,
    'As it was handed in, before merging and validation.',
    prose(summary),
    titled(
      '## Findings',
      paragraphs(...findings.flatMap((finding) => [findingLine(finding), findingBody(finding)])) || 'None.',
    ),
    titled('## Done well', list(doneWell.map(inline))),
  );
}

export function renderTimeline(events: TimelineEvent[]): string {
  return page('# Timeline', list(events.map(({ at, actor, text }) => `${at} ${code(actor)} ${inline(text)}`)));
}

export function renderExchanges(exchanges: ReviewRecords['review-exchange'][]): string {
  return page(
    '# Questions',
    ...exchanges.flatMap(({ reviewer, question, answer }) => [
      `## To ${inline(reviewer)}`,
      quote(question),
      prose(answer),
    ]),
  );
}
