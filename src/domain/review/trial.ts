import type { RunResult } from '../command.ts';
import type { SideResult } from '../objection.ts';
import { endingOf } from '../side-by-side.ts';
import { excerpt } from '../text.ts';
import type { Evidence, EvidenceOutcome, EvidenceRun, Finding, FindingReproduction } from './finding.ts';

/** The labels of the versions that a review compares. */
export const REVIEW_SIDES = { base: 'base', change: 'change' } as const;

/** What came of running a finding's reproduction. */
export interface Trial {
  proven: boolean;
  account: string;
  /** These two are absent from the trials of release 0.1.0. */
  evidence?: Evidence;
  reproduction?: FindingReproduction;
}

export interface ReproductionRuling {
  outcome: EvidenceOutcome;
  reason: string;
}

const OUTPUT_LIMIT = 2000;
const STRONGEST_FIRST: EvidenceOutcome[] = ['regression', 'fails', 'set-aside', 'passes'];

export function evidenceRun(side: EvidenceRun['side'], run: RunResult): EvidenceRun {
  return { side, result: endingOf(run), output: excerpt(run.output, OUTPUT_LIMIT).trimEnd() };
}

/** What a reproduction, which passes when the code is right, shows of a change. `base` is null where there is none. */
export function ruleOnReproduction(base: SideResult | null, change: SideResult): ReproductionRuling {
  const setAside = (reason: string): ReproductionRuling => ({ outcome: 'set-aside', reason });
  const fails = (reason: string): ReproductionRuling => ({ outcome: 'fails', reason });
  if (change.kind === 'passes') return { outcome: 'passes', reason: 'It passes on the change.' };
  if (change.kind === 'not-run') return setAside('It could not be run.');
  if (change.kind === 'flaky' || base?.kind === 'flaky') return setAside('It is flaky: repeated runs disagree.');
  // The pass shows that the reproduction works, so whatever stops it on the change is the change's doing.
  if (base?.kind === 'passes') {
    return { outcome: 'regression', reason: 'It passes on the base and fails on the change.' };
  }
  if (change.kind === 'breaks') return setAside('It breaks before it tests anything.');
  if (change.as === 'something-else') {
    return setAside('It passes nowhere, and ends in an error that the finding does not name.');
  }
  if (base === null) return fails('It fails.');
  if (base.kind === 'fails') return fails('It fails on the change, and on the base too.');
  return fails('It fails on the change, and cannot run on the base.');
}

export function outcomeOf(trial: Trial): EvidenceOutcome {
  return trial.evidence?.outcome ?? (trial.proven ? 'fails' : 'set-aside');
}

/** Of several reproductions of one finding, the one that counts. The finding is refuted only if all of them pass. */
export function strongest(trials: Trial[]): Trial | undefined {
  const rank = (trial: Trial): number => STRONGEST_FIRST.indexOf(outcomeOf(trial));
  return trials.toSorted((a, b) => rank(a) - rank(b))[0];
}

/** A validator's reproduction takes the place of one that showed nothing, and never weakens one that showed a fault. */
export function afterMending(own: Trial | undefined, mended: Trial | undefined): Trial | undefined {
  if (!own || !mended) return own ?? mended;
  return outcomeOf(own) === 'set-aside' ? mended : strongest([own, mended]);
}

/** The proof that an earlier review had of a regression, where `rerun` is missing or has settled nothing. */
export function carriedProof({ earlierEvidence, earlierReproduction }: Finding, rerun?: Trial): Trial | undefined {
  if (!earlierEvidence) return undefined;
  const since = rerun ? `This time: ${rerun.account}` : 'It was not run again.';
  const account = `An earlier review's runs showed this regression, and no run has shown it mended. ${since}`;
  return { proven: true, account, evidence: { ...earlierEvidence, account }, reproduction: earlierReproduction };
}

/** A regression stays one until its reproduction passes. That refutes nothing: the finding may be of another fault. */
export function withEarlier(finding: Finding, own: Trial | undefined, rerun: Trial | undefined): Trial | undefined {
  if (!rerun) return own;
  if (outcomeOf(rerun) === 'regression') return rerun;
  if (!isRefuted(rerun)) return own && outcomeOf(own) === 'regression' ? own : (carriedProof(finding, rerun) ?? own);
  const account = 'It is that of an earlier review, and passes on the change.';
  const evidence = rerun.evidence && { ...rerun.evidence, outcome: 'set-aside' as const, account };
  return own ?? { ...rerun, account, evidence };
}

export function isRefuted(trial: Trial | undefined): boolean {
  return trial !== undefined && outcomeOf(trial) === 'passes';
}
