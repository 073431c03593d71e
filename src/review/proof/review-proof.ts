import type { ChangeProof } from '../../domain/change-proof.ts';
import { succeeded } from '../../domain/command.ts';
import type { Scope } from '../../domain/review/review.ts';
import { evidenceRun } from '../../domain/review/trial.ts';
import { excerpt, truncate } from '../../domain/text.ts';
import { discoverChecks } from '../../evidence/checks/discover-checks.ts';
import type { CheckResult, ProjectCheck } from '../../evidence/checks/project-check.ts';
import { testCommand } from '../../evidence/run-suite.ts';
import { repositoryOf } from '../code.ts';
import type { ReviewContext } from '../context.ts';
import { ensureProof } from './run-proof.ts';

const OUTPUT_LIMIT = 4000;

/** A proof is of one whole change: not of some files, nor of a day's commits. */
export function isProvable({ base, kind, paths }: Scope): boolean {
  return base !== null && paths === null && kind !== 'daily';
}

/** The proof runs the tests as one of the review's checks would, and so takes that check's place. */
export async function proveReviewedChange(context: ReviewContext, id: string): Promise<void> {
  const review = await context.store.reviews.get(id);
  const { project, scope, runsCode } = review;
  const workspaces = await context.projects.workspaces(repositoryOf(review));
  // As for the checks, which say so.
  if (workspaces.sandbox.missing !== null || scope.base === null) return;
  const lines = (await discoverChecks(workspaces, scope.base))
    .filter(({ kind }) => kind === 'test')
    .map(({ line }) => line);
  const usual = (await testCommand(workspaces, scope.base))?.line;
  const test = lines.find((line) => line === usual) ?? lines[0];
  await ensureProof(context, { id, project: { ...project, test }, scope, repro: null, runsCode });
}

/** The result of a check that the proof has run. Null if it has not, or where only the check's own run can explain. */
export function resultInProof(
  check: ProjectCheck,
  all: ProjectCheck[],
  { tests, checks = [] }: ChangeProof,
): CheckResult | null {
  const passed = { ...check, status: 'passed', reason: '', output: '' } as const;
  const passes = checks.some(({ command, outcome }) => command === check.line && outcome === 'passes');
  if (check.kind === 'lint' && passes) return passed;
  if (tests?.command.line !== check.line || tests.after.outcome !== 'exited') return null;
  const { before, after, newFailures, alreadyFailing } = tests;
  if (succeeded(after) && newFailures.length === 0) return passed;
  const output = excerpt(after.output, OUTPUT_LIMIT);
  const failure = `It exited with code ${after.exitCode}`;
  const runs = [evidenceRun('base', before), evidenceRun('change', after)];
  const failed = { ...check, status: 'failed', output, runs, newlyFails: true } as const;
  if (succeeded(before) && !succeeded(after)) return { ...failed, reason: `${failure}, and passes on the base.` };
  // Red on both sides may be for want of what an earlier check builds.
  if (!succeeded(after) && all.some(({ kind }) => kind === 'build' || kind === 'generated')) return null;
  if (newFailures.length > 0) {
    return { ...failed, reason: `Tests fail that do not on the base: ${truncate(newFailures.join(', '), 300)}.` };
  }
  if (alreadyFailing.length === 0) return null;
  return { ...check, status: 'pre-existing', reason: `${failure}, and fails on the base too.`, output };
}
