import type { TrackedFinding } from '../../domain/review/finding.ts';
import type { ConcludedReview } from '../../domain/review/view.ts';
import { standingOf } from '../change-proof.ts';
import { paragraphs } from '../markdown.ts';
import { forTerminal, labelledLines, oneLine } from '../terminal.ts';
import { costOf, nextStep } from './ending.ts';
import { standingLabel, standingNotes, transcriptOf } from './evidence.ts';
import { failingOnBothSides, findingGroups, notesOf, notRun, placeOf, tally, verdictOf } from './facts.ts';
import { showFix } from './fix.ts';
import { countsInWords, severityCounts } from './severity-counts.ts';

const indent = (text: string, by: string): string => forTerminal(text).trimEnd().replace(/^/gm, by);

function showFinding(finding: TrackedFinding): string {
  const { number, title, state, evidence, foundBy, quote, why, fix } = finding;
  const facts = [placeOf(finding), state, standingLabel(finding).toLowerCase(), `found by ${foundBy.join(', ')}`];
  return [
    `${`${number}.`.padStart(4)} ${oneLine(title)}`,
    `     ${oneLine(facts.filter(Boolean).join(' · '))}`,
    quote && indent(quote, '     │ '),
    indent(why, '     '),
    fix && indent(`Fix: ${fix}`, '     '),
    ...standingNotes(finding).map((note) => indent(note, '     ')),
    evidence && indent(transcriptOf(evidence), '       '),
  ]
    .filter(Boolean)
    .join('\n');
}

const each = <T>(label: string, items: T[], show: (item: T) => string = String): [string, string][] =>
  items.map((item) => [label, show(item)]);

function opening(view: ConcludedReview): string {
  const { review, outcome } = view;
  return labelledLines([
    ['Verdict', verdictOf(outcome)],
    ['Review', `${review.id}: ${review.scope.title}`],
    ['Summary', outcome.summary],
    ...each('Gap', outcome.gaps),
    ...each('Count', severityCounts(view), (count) => `${count.area}: ${countsInWords(count)}`),
  ]);
}

function details(view: ConcludedReview): string {
  const { outcome, tickets, report } = view;
  const unmet = outcome.requirements.filter(({ status }) => status !== 'met');
  return labelledLines([
    ...each('Resolved', outcome.resolved, ({ title }) => title),
    ...each('Ticket', unmet, ({ status, requirement }) => `${status}: ${requirement}`),
    ...each('Proof', view.proof ? [view.proof] : [], (proof) => `${standingOf(proof)}. ${proof.summary}`),
    ...each('Files', outcome.files.length > 0 ? [tally(outcome.files)] : []),
    ...each('Failing', failingOnBothSides(outcome), (name) => `${name}: it fails with and without this change`),
    ...each('Not run', notRun(outcome), ({ name, reason }) => `${name}: ${reason}`),
    ...each('Note', notesOf(view)),
    ...each('Filed', tickets.filed, ({ id, title }) => `${id} ${title}`),
    ['Report', report ?? 'none'],
  ]);
}

export function renderReviewForTerminal(view: ConcludedReview): string {
  const { purpose, command } = nextStep(view);
  return paragraphs(
    opening(view),
    ...findingGroups(view.outcome).flatMap(([heading, findings]) => [heading, ...findings.map(showFinding)]),
    details(view),
    ...view.fixes.map(showFix),
    labelledLines([
      ['Cost', costOf(view)],
      ['Next', `${purpose}: ${command}`],
    ]),
  );
}
