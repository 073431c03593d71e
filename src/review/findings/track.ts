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
}

/** The findings are in the report's order, and numbered so. */
type Tracked = Pick<Outcome, 'findings' | 'resolved' | 'nitsLeftOut'>;

function stateOf(finding: JudgedFinding, files: FileDiff[], before: TrackedFinding | undefined): FindingState {
  // The runs show that a regression is the change's doing, whichever line is quoted.
  if (finding.path !== '' && !isOnChange(files, finding) && !isRegression(finding)) return 'pre-existing';
  return before && before.state !== 'resolved' ? 'persistent' : 'new';
}

const section = ({ question, state }: TrackedFinding): number => (state === 'pre-existing' ? 2 : Number(question));

/** Gives each finding its identity and state. One is resolved only on evidence, never because nobody looked. */
export function track({ upheld, rejected, earlier, files, finished, keepsNits }: TrackingInput): Tracked {
  const matches = matchEarlier(upheld, earlier);
  const taken = new Set(earlier.map(({ finding }) => finding.identity));
  const all = upheld.toSorted(bySeverity).map((finding): TrackedFinding => {
    const before = matches.get(finding);
    const identity = before?.identity ?? newIdentity(finding, files, taken);
    taken.add(identity);
    return { ...finding, identity, number: 0, state: stateOf(finding, files, before) };
  });

  const seen = new Set(matches.values());
  const unseen = earlier.filter(({ finding }) => !seen.has(finding));
  const refuted = new Set(matchEarlier(rejected, unseen).values());
  const isOver = ({ finding, standing }: Earlier): boolean =>
    finding.quote === ''
      ? finding.foundBy.some((name) => finished.includes(name))
      : !standing || refuted.has(finding) || !isOnChange(files, finding);
  const resolved = counted(unseen.filter(isOver).map(({ finding }) => finding));

  const blocked = !keepsNits && counted(all, 'P0').length > 0;
  const shown = all.filter((one) => !blocked || one.question || one.priority !== 'P3' || isRegression(one));
  return {
    findings: shown
      .sort((a, b) => section(a) - section(b))
      .map((finding, index) => ({ ...finding, number: index + 1 })),
    resolved: resolved.map((finding) => ({ ...finding, state: 'resolved' })),
    nitsLeftOut: all.length - shown.length,
  };
}
