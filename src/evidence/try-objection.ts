import { type RunResult, succeeded } from '../domain/command.ts';
import { type CheckRuling, ruleOnCheck, SIDES, type SideResult } from '../domain/objection.ts';
import type { Check, Side, SideRun } from '../domain/side-by-side.ts';
import type { WorkspaceFactory } from '../workspace/workspace-factory.ts';
import { describeFailure, type Failure } from './failure.ts';
import { environmentFault, noTestRan } from './faults/environment-fault.ts';
import { type SideBySide, withSideBySide } from './side-by-side.ts';
import { whyVacuous } from './vacuous-reproduction.ts';

/** What the bug looks like. */
export interface Bug {
  complaint: string;
  /** A failing run of the reproduction's command on the base, if there is one. */
  run: RunResult | null;
}

const ROUNDS = 3;
const WRONG_RESULT = 'wrong-result';

/** A hang, a type of error, or a wrong result, which a script may report with a bare `Error` or an exit code. */
function wayOf({ kind, type }: Failure): string {
  if (kind === 'timed-out') return kind;
  return kind === 'crash' && type && !/^(Error|Exception)$/.test(type) ? type : WRONG_RESULT;
}

function resultOfRun(run: RunResult, bug: Bug): SideResult {
  if (run.outcome === 'refused') return { kind: 'not-run' };
  if (succeeded(run)) return { kind: noTestRan(run.output) ? 'breaks' : 'passes' };
  const failure = describeFailure(run);
  const symptom = bug.run && describeFailure(bug.run);
  // The bug itself may be a missing import or file.
  if (failure.signature === symptom?.signature) return { kind: 'fails', as: 'the-bug' };
  if (failure.broke || (failure.kind !== 'assertion' && environmentFault(run))) return { kind: 'breaks' };

  const way = wayOf(failure);
  const isReported = way !== WRONG_RESULT && bug.complaint.includes(way);
  if (isReported || way === (symptom ? wayOf(symptom) : WRONG_RESULT)) return { kind: 'fails', as: 'the-bug' };
  return { kind: 'fails', as: way === WRONG_RESULT ? WRONG_RESULT : 'something-else' };
}

/** How a check did in its repeated runs on one side. */
export function resultOf(runs: RunResult[], bug: Bug): SideResult {
  const results = runs.map((run) => resultOfRun(run, bug));
  const [first] = results;
  if (!first || results.some(({ kind }) => kind === 'not-run')) return { kind: 'not-run' };
  return results.every(({ kind }) => kind === first.kind) ? first : { kind: 'flaky' };
}

function ruleOn(runs: SideRun[], bug: Bug): CheckRuling {
  const on = (label: string): SideRun[] => runs.filter((run) => run.label === label);
  const parent = on(SIDES.parent);
  return ruleOnCheck({
    base: resultOf(on(SIDES.base), bug),
    fix: resultOf(on(SIDES.fix), bug),
    parent: parent.length === 0 ? null : resultOf(parent, bug),
  });
}

type SetAside = { outcome: 'set-aside'; reason: string };

/** Why a check says nothing of the code, however its runs end. */
function whyNoTest({ command, files }: Check, runs: SideRun[]): string | null {
  const [rewritten] = runs.flatMap((run) => run.rewritten ?? []);
  const rewrites = rewritten ? `It rewrites ${rewritten}, so what it runs is not the code under judgement.` : null;
  return whyVacuous(command, files) ?? rewrites;
}

/** Runs a check until `rule`, given all runs so far, sets it aside or every round is done. Returns the last runs. */
export async function repeatCheck<R extends { outcome: string }>(
  sandbox: SideBySide,
  check: Check,
  rule: (runs: SideRun[]) => R,
  signal?: AbortSignal,
): Promise<{ ruling: R | SetAside; runs: SideRun[] }> {
  const all: SideRun[] = [];
  for (let round = 1; ; round++) {
    const runs = await sandbox.run(check, signal);
    all.push(...runs);
    const reason = whyNoTest(check, all);
    const ruling: R | SetAside = reason ? { outcome: 'set-aside', reason } : rule(all);
    if (ruling.outcome === 'set-aside' || round === ROUNDS) return { ruling, runs };
  }
}

/** Runs an objection's check in new workspaces. It holds only if every round says so. */
export function tryObjection(
  workspaces: WorkspaceFactory,
  { sides, check, bug }: { sides: Side[]; check: Check; bug: Bug },
  signal?: AbortSignal,
): Promise<{ ruling: CheckRuling; runs: SideRun[] }> {
  return withSideBySide(workspaces, sides, (sandbox) =>
    repeatCheck(sandbox, check, (runs) => ruleOn(runs, bug), signal),
  );
}
