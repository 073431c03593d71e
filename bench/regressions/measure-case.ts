import { join } from 'node:path';
import { succeeded } from '../../src/domain/command.ts';
import type { Memo, RegressionReport, Revert } from '../../src/domain/evidence.ts';
import type { Proof } from '../../src/domain/proof.ts';
import type { Reproduction } from '../../src/domain/reproduction.ts';
import { locate } from '../../src/evidence/locate/locate.ts';
import { prove } from '../../src/evidence/proof/prove.ts';
import { investigateRegression } from '../../src/evidence/regression/investigate-regression.ts';
import { isTestPath } from '../../src/workspace/ecosystems/paths.ts';
import { applyPatch, changedPaths } from '../../src/workspace/git/trees.ts';
import type { WorkspaceFactory } from '../../src/workspace/workspace-factory.ts';
import { type GitBisect, gitBisect, gitRevertFixes, runAt, testsNewlyFail } from './baselines.ts';
import type { Case } from './cases.ts';

/** A reversal that was seen, in a run of the benchmark's own, to pass the reproduction and to edit no test. */
export interface Fix extends Revert {
  breaksTests: boolean;
  proof: Proof['outcome'];
}

export interface Result {
  id: string;
  culprit: string | null;
  withheld: RegressionReport;
  gitWithheld: GitBisect;
  /** Null for a bug that never worked. */
  given: { report: RegressionReport; git: GitBisect; gitRevertFixes: boolean; fix: Fix | null } | null;
}

const TIME_LIMIT_MS = 30 * 60_000;
const SUSPECTS = 5;

/** Shared by a case's two investigations to save time. Recalled runs are counted like any other. */
function memoInMemory(): Memo {
  const values = new Map<string, Promise<unknown>>();
  return {
    remember<T>(key: string, compute: () => Promise<T>): Promise<T> {
      if (!values.has(key)) values.set(key, compute());
      return values.get(key) as Promise<T>;
    },
  };
}

function reproductionOf(one: Case): Reproduction {
  return { kind: 'command', author: 'operator', command: one.repro, files: [] };
}

async function checkFix(workspaces: WorkspaceFactory, one: Case, report: RegressionReport): Promise<Fix | null> {
  if (report.outcome !== 'culprit' || !report.revert) return null;
  const applied = await applyPatch(workspaces.mirror, one.head, report.revert.patch);
  if (!applied.ok || (await changedPaths(workspaces.mirror, one.head, applied.tree)).some(isTestPath)) return null;
  if (!succeeded(await runAt(workspaces, one, one.repro, applied.tree))) return null;
  const request = {
    base: one.head,
    patch: report.revert.patch,
    reproduction: reproductionOf(one),
    complaint: one.report,
  };
  const { outcome } = await prove(workspaces, request, { memo: memoInMemory() });
  return { ...report.revert, proof: outcome, breaksTests: await testsNewlyFail(workspaces, one, applied.tree) };
}

export async function measureCase(workspaces: WorkspaceFactory, one: Case, dir: string): Promise<Result> {
  const located = await locate(workspaces.mirror, one.head, one.report, {
    cacheDir: join(dir, 'locate'),
    limit: SUSPECTS,
  });
  const request = {
    base: one.head,
    reproduction: reproductionOf(one),
    complaint: one.report,
    suspects: located.map(({ path }) => path),
    timeLimitMs: TIME_LIMIT_MS,
  };
  const context = { memo: memoInMemory(), report: (): void => {} };
  const withheld = await investigateRegression(workspaces, { ...request, good: null }, context);
  const result = { id: one.id, culprit: one.culprit, withheld, gitWithheld: await gitBisect(workspaces, one, null) };
  if (one.good === null) return { ...result, given: null };
  const report = await investigateRegression(workspaces, { ...request, good: one.good }, context);
  const given = {
    report,
    git: await gitBisect(workspaces, one, one.good),
    gitRevertFixes: await gitRevertFixes(workspaces, one),
    fix: await checkFix(workspaces, one, report),
  };
  return { ...result, given };
}
