import { createHash } from 'node:crypto';
import { succeeded } from '../../domain/command.ts';
import { seenFromDir } from '../../domain/project-dir.ts';
import type { CheckComparison, Flag } from '../../domain/proof.ts';
import { lasting, truncate } from '../../domain/text.ts';
import { gather } from '../../workspace/ecosystems/ecosystems.ts';
import { isLockFile } from '../../workspace/ecosystems/paths.ts';
import { NO_RESULTS } from '../../workspace/ecosystems/suite/results.ts';
import { setPhase } from '../../workspace/progress.ts';
import type { Workspace } from '../../workspace/workspace.ts';
import type { WorkspaceFactory } from '../../workspace/workspace-factory.ts';
import { type Complaint, complaintsIn, errorsCounted, newComplaints } from '../checks/complaints.ts';
import { discoverLints } from '../checks/discover-checks.ts';
import { obstacle } from '../checks/obstacle.ts';
import type { ProjectCheck } from '../checks/project-check.ts';
import { describeFault, environmentFault } from '../faults/environment-fault.ts';
import { mayBeSlowness } from '../hangs.ts';
import { runSuite } from '../run-suite.ts';
import type { ProofContext } from './baseline.ts';
import type { Candidate } from './candidate.ts';
import { listed } from './rules/rule.ts';

/** What one check said of one tree. */
export interface CheckRun {
  exitCode: number | null;
  /** Why it says nothing about the code. */
  obstacle: string | null;
  /** What it seems to lack. Where the base says the same, the check never got to the code. */
  lacks?: string;
  complaints: Complaint[];
  errors: number;
  durationMs: number;
  /** The check itself ran out of time, and not its set-up. */
  timedOut: boolean;
}

const MOST_DETAILS = 20;
const OWN_PROGRAMS = gather(({ programFolder }) => programFolder).map((folder) => `$PWD/${folder}`);

async function runCheck(
  workspace: Workspace,
  base: string,
  tree: string,
  { line }: ProjectCheck,
  signal?: AbortSignal,
): Promise<CheckRun> {
  // This undoes whatever the last check rewrote.
  await workspace.checkout(base, tree);
  const failedSetUp = await workspace.setUp(signal);
  const tracked = new Set((await workspace.workTree.files()).map(({ path }) => path));
  const bySetUp = await workspace.workTree.strays();
  const command = {
    line: `export PATH="${OWN_PROGRAMS.join(':')}:$PATH" && ${line}`,
    shown: line,
    author: 'repository',
  } as const;
  // Any line of a linter may be a complaint, so its output is kept whole.
  const suite = failedSetUp
    ? { run: failedSetUp, results: NO_RESULTS }
    : await runSuite(workspace, command, { signal, keepResults: undefined });
  const passed = !failedSetUp && succeeded(suite.run);
  const rewritten = (await workspace.workTree.strays())
    .filter((path) => tracked.has(path) && !bySetUp.includes(path) && !isLockFile(path))
    .flatMap((path) => complaintsIn(`${path} is rewritten by the check`));
  const fault = passed ? null : environmentFault(suite.run);
  return {
    ...(fault && fault.kind !== 'file' && { lacks: describeFault(fault) }),
    exitCode: suite.run.exitCode,
    durationMs: suite.run.durationMs,
    timedOut: !failedSetUp && suite.run.outcome === 'timed-out',
    obstacle: passed ? null : obstacle({ ...suite, ready: !failedSetUp }),
    complaints: [...(passed ? [] : complaintsIn(suite.run.output)), ...rewritten],
    errors: passed ? 0 : errorsCounted(suite.run.output),
  };
}

/** Whether only the base can tell if the fix is to blame for this run. */
export function needsBase({ exitCode, obstacle, complaints, timedOut }: CheckRun): boolean {
  return timedOut || (obstacle === null && (exitCode !== 0 || complaints.length > 0));
}

export function judgeCheck(
  before: CheckRun,
  after: CheckRun,
  renames: [string, string][] = [],
): Pick<CheckComparison, 'outcome' | 'details'> {
  if (after.timedOut && !before.obstacle && !mayBeSlowness(after.durationMs, before.durationMs)) {
    const detail = `It times out after ${lasting(after.durationMs)}, and ends in ${lasting(before.durationMs)} on the base.`;
    return { outcome: 'newly-failing', details: [detail] };
  }
  if (after.obstacle) return { outcome: 'not-run', details: [after.obstacle] };
  if (before.obstacle)
    return { outcome: 'not-run', details: [`It fails, and cannot run on the base. ${before.obstacle}`] };
  const details = newComplaints(before.complaints, after.complaints, renames);
  if (details.length === 0 && before.exitCode === 0 && after.exitCode !== 0) {
    details.push(`It exits with code ${after.exitCode}.`);
  }
  if (details.length === 0 && after.errors > before.errors) {
    details.push(`It counts ${after.errors} errors, against ${before.errors} on the base.`);
  }
  if (details.length === 0 && after.lacks && after.errors === 0) return { outcome: 'not-run', details: [after.lacks] };
  if (details.length === 0) return { outcome: after.exitCode === 0 ? 'passes' : 'already-failing', details };
  return { outcome: 'newly-failing', details: details.slice(0, MOST_DETAILS).map((text) => truncate(text, 300)) };
}

/**
 * Runs the project's type check, lint and format check with the fix, and those that object on the base too. Their
 * workspaces serve nothing else, so a check that rewrites files cannot touch what is proven.
 */
export async function compareChecks(
  workspaces: WorkspaceFactory,
  { base, tree, changes }: Candidate,
  { memo, signal }: ProofContext,
): Promise<CheckComparison[]> {
  const checks = await discoverLints(workspaces, base);
  const named = ({ name, line }: ProjectCheck): Pick<CheckComparison, 'name' | 'command'> => ({ name, command: line });
  const { missing } = workspaces.sandbox;
  if (checks.length === 0 || missing !== null) {
    return checks.map((check) => ({
      ...named(check),
      outcome: 'not-run',
      details: [`It needs a sandbox. ${missing}`],
    }));
  }
  setPhase('Proof: the type check, lint and format check');
  const runAll = (some: ProjectCheck[], on: string): Promise<CheckRun[]> =>
    workspaces.use(async (workspace) => {
      const runs: CheckRun[] = [];
      for (const check of some) runs.push(await runCheck(workspace, base, on, check, signal));
      return runs;
    });
  const { setup, env, dir } = workspaces.project;
  const renames = changes
    .filter(({ status }) => status === 'renamed')
    .map(({ oldPath, path }): [string, string] => [seenFromDir(oldPath, dir), seenFromDir(path, dir)]);
  const runs = await runAll(checks, tree);
  const objecting = checks.filter((_, at) => runs[at] && needsBase(runs[at]));
  const conditions = createHash('sha256').update(JSON.stringify([objecting, setup, env, dir]));
  const key = `proof:checks:${base}:${conditions.digest('hex').slice(0, 32)}`;
  const onBase = objecting.length === 0 ? [] : await memo.remember(key, () => runAll(objecting, base));
  return checks.flatMap((check, at) => {
    const after = runs[at];
    return after ? [{ ...named(check), ...judgeCheck(onBase[objecting.indexOf(check)] ?? after, after, renames) }] : [];
  });
}

export function flagChecks(checks: CheckComparison[]): Flag[] {
  return checks.flatMap(({ name, outcome, details }): Flag[] => {
    if (outcome === 'not-run') {
      return [
        { rule: 'check-not-run', level: 'note', detail: `\`${name}\` says nothing of the fix. ${details.join(' ')}` },
      ];
    }
    const detail = `\`${name}\` has complaints that it does not have on the base: ${listed(details)}`;
    return outcome === 'newly-failing' ? [{ rule: 'fails-check', level: 'review', detail }] : [];
  });
}
