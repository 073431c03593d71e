import type { CaseFile } from '../domain/case-file.ts';
import type { RichText, Span } from '../domain/chat/rich-text.ts';
import { STATES, stateOf } from '../domain/incident-state.ts';
import type { TrackedFinding } from '../domain/review/finding.ts';
import { isGraded, type ReviewView } from '../domain/review/view.ts';
import { brief, field } from './chat-report.ts';
import { verdictOf as reviewVerdictOf } from './review/facts.ts';

const MAX_FINDINGS = 5;

export const HELP: RichText = [
  [{ code: 'investigate [PROJECT:] WHAT IS WRONG' }, ' opens an incident.'],
  [{ code: 'review [PROJECT:] #NUMBER' }, ' reviews a pull request; a branch, commit or range works too.'],
  [{ code: 'status [INCIDENT]' }, ' shows the latest incidents, or one.'],
  [{ code: 'approve INCIDENT [REASON]' }, ' ships its fix, and ', { code: 'reject' }, ' turns it down.'],
  [{ code: 'note INCIDENT TEXT' }, ' tells its agents something.'],
  ['In reply to a report, leave the incident out. A reply that is not a command is a note.'],
];

export function renderRefusal(person: string): RichText {
  const refusal = 'You may not give warroom commands or notes: ask its operator to add ';
  return [[refusal, { code: brief(person) }, ' to ', { code: 'chat.allow' }, '.']];
}

export function renderFailure(why: string): RichText {
  return [field('Not done', brief(why, 600))];
}

/** `files` are the latest incidents, newest first. */
export function renderOverview(
  files: CaseFile[],
  counters: { byVerdict: Record<string, number>; awaiting: number },
): RichText {
  if (files.length === 0) return [['There are no incidents yet.']];
  const line = (file: CaseFile): Span[] => {
    const state = STATES[stateOf(file)].label.toLowerCase();
    return ['• ', { code: file.incident.id }, ` ${brief(file.incident.title, 80)} (${state})`];
  };
  return [
    field('Incidents', `${counters.byVerdict.running ?? 0} running, ${counters.awaiting} awaiting a person`),
    ...files.map(line),
  ];
}

function findingLine({ priority, path, line, title }: TrackedFinding): Span[] {
  return [`• ${priority} `, { code: brief(line ? `${path}:${line}` : path, 200) }, ` ${brief(title, 200)}`];
}

/** `view` is null if the review never opened, and `failure` then says why. */
export function renderReviewReport(id: string, view: ReviewView | null, failure: string | null): RichText {
  if (!view?.outcome || view.cancelledBy)
    return [field(`Review ${id} did not finish`, brief(view?.failure ?? failure ?? 'It was stopped.', 600))];
  const { findings, gaps } = view.outcome;
  return [
    field(`Review ${id}`, brief(view.review.scope.title, 150)),
    field(
      'Verdict',
      isGraded(view.outcome) ? `${view.outcome.verdict}, grade ${view.outcome.grade}` : reviewVerdictOf(view.outcome),
    ),
    ...findings.slice(0, MAX_FINDINGS).map(findingLine),
    ...(findings.length > MAX_FINDINGS ? [[`• and ${findings.length - MAX_FINDINGS} more in the report`]] : []),
    ...(gaps.length > 0 ? [field('Not covered', brief(gaps.join(' '), 600))] : []),
    ...(view.report ? [field('Report', { code: brief(view.report, 600) })] : []),
  ];
}
