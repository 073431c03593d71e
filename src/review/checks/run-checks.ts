import { succeeded } from '../../domain/command.ts';
import { createRedactor } from '../../domain/redact.ts';
import type { EvidenceRun } from '../../domain/review/finding.ts';
import { endingOf } from '../../domain/side-by-side.ts';
import { excerpt, truncate } from '../../domain/text.ts';
import { type Attempt, ending, obstacle } from '../../evidence/checks/obstacle.ts';
import type { CheckResult, ProjectCheck } from '../../evidence/checks/project-check.ts';
import { without } from '../../evidence/compare-tests.ts';
import { runSuite } from '../../evidence/run-suite.ts';
import { shortenOutput } from '../../text/long-output.ts';
import { commitEnvironment } from '../../workspace/commit/ensure-commit.ts';
import { NO_RESULTS, namesOf } from '../../workspace/ecosystems/suite/results.ts';
import type { WorkspaceFactory } from '../../workspace/workspace-factory.ts';

export interface CheckTarget {
  /** What failures are compared with; null where there is nothing, as in an audit. */
  base: string | null;
  head: string;
  /** The files to check, where they are not those of `head`: a fix that is not committed yet. */
  tree?: string;
}

const OUTPUT_LIMIT = 4000;

/** A check that looks for differences from HEAD must not take an uncommitted change for one that it made. */
async function commitOf({ mirror }: WorkspaceFactory, { head, tree }: Omit<CheckTarget, 'base'>): Promise<string> {
  if (tree === undefined || tree === (await mirror.treeOf(head))) return head;
  const env = commitEnvironment({ date: (await mirror.commitInfo(head)).date });
  return mirror.value(['commit-tree', '-p', head, '-m', 'Uncommitted changes', tree], { env });
}

async function attempt(
  workspaces: WorkspaceFactory,
  checks: ProjectCheck[],
  target: Omit<CheckTarget, 'base'>,
  signal?: AbortSignal,
): Promise<Map<ProjectCheck, Attempt>> {
  const attempts = new Map<ProjectCheck, Attempt>();
  if (checks.length === 0) return attempts;
  return workspaces.use(async (workspace) => {
    await workspace.checkout(await commitOf(workspaces, target));
    const failedSetUp = await workspace.setUp(signal);
    for (const check of checks) {
      const suite = failedSetUp
        ? { run: failedSetUp, results: NO_RESULTS }
        : await runSuite(workspace, { line: check.line, author: 'repository' }, { signal });
      attempts.set(check, { ...suite, ready: !failedSetUp });
    }
    return attempts;
  });
}

const passed = ({ ready, run }: Attempt): boolean => ready && succeeded(run);

function endingOn(side: EvidenceRun['side'], { ready, run }: Attempt): EvidenceRun {
  return { side, result: ready ? endingOf(run) : 'the set-up failed', output: '' };
}

function judge(after: Attempt, before: Attempt | undefined): Pick<CheckResult, 'status' | 'reason' | 'newlyFails'> {
  if (passed(after)) return { status: 'passed', reason: '' };
  const failure = `${after.ready ? 'It' : "The project's setup"} ${ending(after.run)}`;
  if (before && passed(before) && after.run.outcome !== 'refused') {
    return { status: 'failed', reason: `${failure}, and passes on the base.`, newlyFails: true };
  }
  const blocked = obstacle(after);
  if (blocked) return { status: 'skipped', reason: blocked };
  if (!before || obstacle(before)) return { status: 'failed', reason: `${failure}, with no run on a base to compare.` };
  // A suite that was red already can still get worse.
  const broken = without(namesOf(after.results, 'failed'), namesOf(before.results, 'failed'));
  if (broken.length === 0) return { status: 'pre-existing', reason: `${failure}, and fails on the base too.` };
  return {
    status: 'failed',
    reason: `Tests fail that do not on the base: ${truncate(broken.join(', '), 300)}.`,
    newlyFails: true,
  };
}

/** Runs `checks` in order, in the sandbox, and runs those that fail on the base too. */
export async function runChecks(
  workspaces: WorkspaceFactory,
  checks: ProjectCheck[],
  target: CheckTarget,
  signal?: AbortSignal,
): Promise<CheckResult[]> {
  const { missing } = workspaces.sandbox;
  // Not even the set-up may run: it would run the install scripts of the change.
  if (missing !== null) {
    return checks.map((check) => ({
      ...check,
      status: 'skipped',
      reason: `It needs a sandbox. ${missing}`,
      output: '',
    }));
  }
  const after = await attempt(workspaces, checks, target, signal);
  const failing = [...after].filter(([, one]) => !passed(one)).map(([check]) => check);
  // A check may need what an earlier one built or generated.
  const needed = checks
    .slice(0, checks.findLastIndex((check) => failing.includes(check)) + 1)
    .filter((check) => failing.includes(check) || check.kind === 'build' || check.kind === 'generated');
  const before = target.base === null ? undefined : await attempt(workspaces, needed, { head: target.base }, signal);
  const redact = createRedactor({});
  return [...after].map(([check, one]) => {
    const earlier = before?.get(check);
    const { status, reason, newlyFails } = judge(one, earlier);
    const output = status === 'passed' ? '' : excerpt(redact(shortenOutput(one.run.output)), OUTPUT_LIMIT);
    const result = { ...check, status, reason: redact(reason), output };
    if (status !== 'failed') return result;
    const runs = [...(earlier ? [endingOn('base', earlier)] : []), endingOn('change', one)];
    return { ...result, runs, newlyFails };
  });
}
