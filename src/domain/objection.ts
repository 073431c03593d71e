import type { Check, Comparison } from './side-by-side.ts';

/** The labels of the versions that a validator compares. */
export const SIDES = { base: 'base', fix: 'fix', parent: "culprit's parent" } as const;

/** How a check did on one side, over repeated runs. */
export type SideResult =
  | { kind: 'passes' }
  /** `as`: how it fails, beside the bug. `wrong-result` is a failed assertion where the bug is a crash or a hang. */
  | { kind: 'fails'; as: 'the-bug' | 'wrong-result' | 'something-else' }
  /** It stopped before it tested anything: on an import, a syntax error or something that the machine lacks. */
  | { kind: 'breaks' }
  | { kind: 'flaky' }
  /** It was never started. */
  | { kind: 'not-run' };

export interface SideResults {
  base: SideResult;
  fix: SideResult;
  /** Null if no culprit is known. */
  parent: SideResult | null;
}

export interface CheckRuling {
  outcome: 'regression' | 'partial-fix' | 'set-aside';
  /** A sentence on what the runs showed. */
  reason: string;
}

/** One thing that the validator ran. If it objected on that ground, `runs` are the harness's own repeat. */
export interface Attempt extends Comparison {
  objection?: CheckRuling & { claim: string };
}

export function setAside(reason: string): CheckRuling {
  return { outcome: 'set-aside', reason };
}

/** Whether a check, which passes when the code is right, shows a fault of the fix. */
export function ruleOnCheck({ base, fix, parent }: SideResults): CheckRuling {
  if (fix.kind === 'passes') return setAside('It passes with the fix.');
  if (fix.kind === 'flaky' || base.kind === 'flaky') return setAside('It is flaky: repeated runs disagree.');
  if (fix.kind === 'not-run' || base.kind === 'not-run') return setAside('It could not be run.');
  // The pass shows that the check works, so whatever stops it with the fix is the fix's doing.
  if (base.kind === 'passes') return { outcome: 'regression', reason: 'It passes on the base and fails with the fix.' };

  if (fix.kind === 'breaks' || base.kind === 'breaks') return setAside('It breaks before it tests anything.');
  if (base.as !== 'the-bug') return setAside('It fails on the base too, and not in the way that the bug does.');
  if (parent?.kind === 'passes') {
    return { outcome: 'partial-fix', reason: 'It passed before the culprit, and still fails with the fix.' };
  }
  if (parent?.kind === 'fails' || parent?.kind === 'flaky') {
    return setAside('It fails even before the culprit, where the bug was absent.');
  }
  // It has passed nowhere, so an error of a new kind may be the check's own.
  if (fix.as === 'something-else') return setAside('It passes nowhere, and fails with the fix for another reason.');
  return { outcome: 'partial-fix', reason: 'It fails on the base as the bug does, and still fails with the fix.' };
}

export function holds({ objection }: Attempt): boolean {
  return objection !== undefined && objection.outcome !== 'set-aside';
}

interface Pass {
  opinion: { attempts?: Attempt[] } | null;
}

/** The attempts that have stopped a fix of this incident, oldest first. */
export function heldAttempts(passes: Pass[]): Attempt[] {
  return passes.flatMap(({ opinion }) => opinion?.attempts ?? []).filter(holds);
}

/** What every later fix must pass. */
export function heldChecks(passes: Pass[]): Check[] {
  return heldAttempts(passes).map(({ check }) => check);
}
