import type { TrackedFinding } from '../../domain/review/finding.ts';
import type { ConcludedReview } from '../../domain/review/view.ts';
import { standingOf } from '../change-proof.ts';
import { paragraphs } from '../markdown.ts';
import { forTerminal, labelledLines, oneLine } from '../terminal.ts';
import { findingGroups, notesOf, placeOf, tally, verdictOf } from './facts.ts';
import { showFix } from './fix.ts';

const indent = (text: string, by: string): string => forTerminal(text).trimEnd().replace(/^/gm, by);

function showFinding(finding: TrackedFinding): string {
  const { number, title, state, proven, foundBy, quote, why, fix } = finding;
  const facts = [placeOf(finding), state, proven && 'proven', `found by ${foundBy.join(', ')}`];
  return [
    `${`${number}.`.padStart(4)} ${oneLine(title)}`,
    `     ${oneLine(facts.filter(Boolean).join(' · '))}`,
    quote && indent(quote, '     │ '),
    indent(why, '     '),
    fix && indent(`Fix: ${fix}`, '     '),
  ]
    .filter(Boolean)
    .join('\n');
}

/** The findings, then the verdict and any fix, which are thus the last things on the screen. */
export function renderReviewForTerminal(view: ConcludedReview): string {
  const { review, outcome, tickets, report } = view;
  if (outcome.files.length === 0 && !view.failure && review.scope.kind !== 'daily') return oneLine(outcome.summary);
  const each = <T>(label: string, items: T[], show: (item: T) => string = String): [string, string][] =>
    items.map((item) => [label, show(item)]);
  const unmet = outcome.requirements.filter(({ status }) => status !== 'met');
  const absent = outcome.participants.filter(
    ({ kind, status }) => status !== 'reviewed' && (kind === 'check' || kind === 'second-opinion'),
  );
  const rows = labelledLines([
    ['Review', `${review.id}: ${review.scope.title}`],
    ['Summary', outcome.summary],
    ...each('Resolved', outcome.resolved, ({ title }) => title),
    ...each('Ticket', unmet, ({ status, requirement }) => `${status}: ${requirement}`),
    ...each('Proof', view.proof ? [view.proof] : [], (proof) => `${standingOf(proof)}. ${proof.summary}`),
    ['Files', tally(outcome.files)],
    ...each('Not run', absent, ({ name, reason }) => `${name}: ${reason}`),
    ...each('Gap', outcome.gaps),
    ...each('Note', notesOf(view)),
    ...each('Filed', tickets.filed, ({ id, title }) => `${id} ${title}`),
    ['Verdict', verdictOf(outcome)],
    ['Report', report ?? 'none'],
  ]);
  return paragraphs(
    ...findingGroups(outcome).flatMap(([heading, findings]) => [heading, ...findings.map(showFinding)]),
    rows,
    ...view.fixes.map(showFix),
  );
}
