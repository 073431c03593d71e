import {
  bySeverity,
  type Finding,
  type FindingState,
  isRegression,
  type JudgedFinding,
  type TrackedFinding,
} from '../../domain/review/finding.ts';
import type { Outcome } from '../../domain/review/review.ts';
import { counted } from '../../domain/review/verdict.ts';
import type { FileDiff } from '../../workspace/git/parse-diff.ts';
import { isOnChange } from '../place.ts';
import { type Earlier, matchEarlier, newIdentity } from './identity.ts';

export interface TrackingInput {
  /** What passed validation, and what did not. */
  upheld: JudgedFinding[];
  rejected: Finding[];
  earlier: Earlier[];
  files: FileDiff[];
  /** The names of those who ran to their end. */
  finished: string[];
  /** Whether P3 findings stay while something blocks, as they must where they are counted. */
  keepsNits?: boolean;
  /** Findings that were dismissed in other work of the project. */
  dismissedElsewhere?: Earlier[];
  /** The ids of the dismissals that were made in other work, which an earlier review of this work may have taken up. */
  foreignDismissals?: string[];
  /** The identities of earlier findings that nobody was asked about. They stay while their code does. */
  unasked?: string[];
}

/** The findings are in the report's order, and numbered so. */
type Tracked = Pick<Outcome, 'findings' | 'resolved' | 'nitsLeftOut'>;

/** Whether the change answers for a finding. A run can show that of code which the change has not touched. */
export function isOfChange(files: FileDiff[], finding: Finding): boolean {
  return isOnChange(files, finding) || isRegression(finding);
}

function stateOf(finding: JudgedFinding, files: FileDiff[], before: TrackedFinding | undefined): FindingState {
  // The runs show that a regression is the change's doing, whichever line is quoted.
  if (finding.path !== '' && !isOfChange(files, finding)) return 'pre-existing';
  return before && before.state !== 'resolved' ? 'persistent' : 'new';
}

function section({ question, state, dismissal }: TrackedFinding): number {
  if (dismissal) return 3;
  return state === 'pre-existing' ? 2 : Number(question);
}

/** Gives each finding its identity and state. One is resolved only on evidence, never because nobody looked. */
export function track(input: TrackingInput): Tracked {
  const { upheld, rejected, earlier, files, finished, keepsNits, dismissedElsewhere = [], unasked = [] } = input;
  const ruled = matchEarlier(
    upheld,
    dismissedElsewhere.filter(({ standing }) => standing),
  );
  const matches = matchEarlier(upheld, earlier);
  const taken = new Set(earlier.map(({ finding }) => finding.identity));
  const found = upheld.toSorted(bySeverity).map((finding): TrackedFinding => {
    const before = matches.get(finding);
    const identity = before?.identity ?? newIdentity(finding, files, taken);
    taken.add(identity);
    const own = input.foreignDismissals?.includes(before?.dismissal?.id ?? '') ? undefined : before?.dismissal;
    // Whoever dismissed it in other work has not seen what this change breaks.
    const dismissal = isRegression(finding) ? own : (before?.dismissal ?? ruled.get(finding)?.dismissal);
    return { ...finding, identity, dismissal, number: 0, state: stateOf(finding, files, before) };
  });

  const seen = new Set(matches.values());
  const unseen = earlier.filter(({ finding }) => !seen.has(finding));
  const refuted = new Set(matchEarlier(rejected, unseen).values());
  const isOver = ({ finding, standing }: Earlier): boolean =>
    finding.quote === ''
      ? finding.foundBy.some((name) => finished.includes(name))
      : !standing || refuted.has(finding) || !isOfChange(files, finding);
  const resolved = counted(unseen.filter(isOver).map(({ finding }) => finding));

  const isKept = ({ finding, standing }: Earlier): boolean =>
    standing &&
    unasked.includes(finding.identity) &&
    !resolved.includes(finding) &&
    (finding.state === 'pre-existing' || isOfChange(files, finding));
  const kept = unseen.filter(isKept).map(({ finding }) => ({ ...finding, state: stateOf(finding, files, finding) }));
  const all = [...found, ...kept].sort(bySeverity);

  const blocked = !keepsNits && counted(all, 'P0').length > 0;
  const shown = all.filter(
    (one) => !blocked || one.question || one.dismissal || one.priority !== 'P3' || isRegression(one),
  );
  return {
    findings: shown
      .sort((a, b) => section(a) - section(b))
      .map((finding, index) => ({ ...finding, number: index + 1 })),
    resolved: resolved.map((finding) => ({ ...finding, state: 'resolved' })),
    nitsLeftOut: all.length - shown.length,
  };
}
