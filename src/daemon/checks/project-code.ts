import { randomUUID } from 'node:crypto';
import { type RunResult, succeeded } from '../../domain/command.ts';
import type { Project } from '../../domain/project.ts';
import { plural } from '../../domain/text.ts';
import { environmentFault } from '../../evidence/faults/environment-fault.ts';
import type { Phase } from '../../evidence/faults/remedies.ts';
import { runSuite, testCommand } from '../../evidence/run-suite.ts';
import type { Projects } from '../../services/projects.ts';
import { shellQuote } from '../../text/shell-quote.ts';
import { browse } from '../../workspace/browser/browse.ts';
import { sourceAt } from '../../workspace/ecosystems/detect-commands.ts';
import { countRun, namesOf } from '../../workspace/ecosystems/suite/results.ts';
import { describeMissing } from '../../workspace/git/full-tree.ts';
import type { Workspace } from '../../workspace/workspace.ts';
import type { WorkspaceFactory } from '../../workspace/workspace-factory.ts';
import { type Finding, failed, ok, skipped, warning } from './check.ts';
import { moreTime, suggestSettings, suggestTests } from './suggest-settings.ts';

export interface CheckedProject {
  projects: Projects;
  project: Project;
  /** The root of the user's checkout, if this machine has one. */
  checkout: string | null;
}

const NARROW = 'A proof runs the tests several times: narrow `test` to the quick ones, or allow more time.';
const TAIL_LINES = 12;
const NO_TESTS = 'There is no test command: set `test`, or no proof can show that a fix breaks nothing.';
const BLANK_PAGE = "require('http').createServer((_, answer) => answer.end('warroom')).listen(process.env.PORT)";

function tail({ output }: RunResult): string {
  return `\n${output.trimEnd().split('\n').slice(-TAIL_LINES).join('\n').slice(-2000)}`;
}

function ending({ outcome, exitCode }: RunResult): string {
  if (outcome === 'exited') return `exited with ${exitCode}`;
  return outcome === 'refused' ? 'could not start' : 'ran past `commandMinutes`';
}

/** A workspace of the default branch. */
interface Opened {
  workspace: Workspace;
  workspaces: WorkspaceFactory;
  base: string;
  /** Adds to a finding what the run lacked, and the settings that supply it. */
  explain(finding: Finding, run: RunResult, phase: Phase): Promise<Finding>;
}

/** Lends a workspace of the default branch, after the project's set-up. */
async function withSetUp(
  { projects, project, checkout }: CheckedProject,
  signal: AbortSignal,
  use: (opened: Opened) => Promise<Finding>,
): Promise<Finding> {
  const base = await (await projects.mirror(project)).find('HEAD');
  if (!base) return skipped('The repository could not be read.');
  const runId = `check-${randomUUID()}`;
  const workspaces = await projects.workspaces({ runId, project, base });
  const explain: Opened['explain'] = async (finding, run, phase) => {
    const fault = environmentFault(run, phase, phase === 'run' ? project.test : project.setup);
    const source = await sourceAt(workspaces.mirror, base);
    // Tests that fail among others that pass need no setting, unless their output says so.
    const isPuzzle = fault !== null || finding.status === 'failed';
    const suggestion = isPuzzle ? await suggestSettings({ project, phase, run, fault, source, checkout }) : null;
    const lacks = fault ? `\n${fault.lacks} ${fault.remedy}` : '';
    return { ...finding, detail: finding.detail + lacks + tail(run), ...(suggestion && { suggestion }) };
  };
  try {
    const workspace = await workspaces.open('trusted');
    await workspace.checkout(base);
    const broken = await workspace.setUp(signal);
    const mend = 'mend `setup`, which has to work in a fresh clone.';
    const finding = broken
      ? await explain(failed(`\`${project.setup}\` ${ending(broken)}: ${mend}`), broken, 'set-up')
      : await use({ workspace, workspaces, base, explain });
    const caveats = [describeMissing(workspace.workTree.missing), ...workspace.setUpNotes].filter(Boolean);
    if (caveats.length === 0) return finding;
    return {
      ...finding,
      status: finding.status === 'ok' ? 'warning' : finding.status,
      detail: [...caveats, finding.detail].join('\n'),
    };
  } finally {
    await projects.clear(runId);
  }
}

export function checkCommands(checked: CheckedProject, signal: AbortSignal): Promise<Finding> {
  const { project } = checked;
  return withSetUp(checked, signal, async ({ workspace, workspaces, base, explain }) => {
    const command = await testCommand(workspaces, base);
    if (!command) {
      const suggestion = await suggestTests(project, await sourceAt(workspaces.mirror, base));
      return { ...warning(NO_TESTS), ...(suggestion && { suggestion }) };
    }
    const { run, results } = await runSuite(workspace, command, { signal });
    const failures = namesOf(results, 'failed').length;
    // Many runners name only their failures.
    const passes = Math.max(countRun(results) - failures, 0);
    const line = `\`${command.line}\``;
    if (succeeded(run)) {
      if (environmentFault(run)) return explain(warning(`${line} exits with 0, but runs no test.`), run, 'run');
      const passed = `${line} passes${passes ? ` ${plural(passes, 'test')}` : ''} in a fresh clone`;
      if (run.durationMs < (project.commandMinutes * 60_000) / 2) return ok(`${passed}.`);
      return { ...warning(`${passed}, in over half of \`commandMinutes\`. ${NARROW}`), suggestion: moreTime(project) };
    }
    if (run.outcome === 'timed-out') return explain(failed(`${line} ${ending(run)}. ${NARROW}`), run, 'run');
    if (run.outcome === 'exited' && passes > 0) {
      const trouble = failures
        ? `fails ${plural(failures, 'test')} already; proofs count only those that newly fail.`
        : `passes its tests, but ${ending(run)}: take the step that fails out of \`test\`.`;
      return explain(warning(`${line} ${trouble}`), run, 'run');
    }
    return explain(
      failed(`${line} ${ending(run)}: mend \`test\` or \`setup\`; tests run with no network.`),
      run,
      'run',
    );
  });
}

/** Opens the project's app or, so that none of its code need run, a blank page in its place. */
export async function checkBrowser(checked: CheckedProject, runsApp: boolean, signal: AbortSignal): Promise<Finding> {
  const { project } = checked;
  if (!project.app) return skipped('The project has no `app` to open.');
  const blank = { start: shellQuote(process.execPath, '-e', BLANK_PAGE), url: 'http://127.0.0.1:3000' };
  const app = runsApp ? project.app : blank;
  const opened = { ...project, app, ...(!runsApp && { setup: undefined }) };
  return withSetUp({ ...checked, project: opened }, signal, async ({ workspace }) => {
    const run = await browse(workspace, [{ action: 'goto', path: app.url }], 'operator', { signal });
    if (succeeded(run)) return ok(runsApp ? 'Chromium opens the app.' : 'Chromium opens a page; --run opens the app.');
    return failed(run.outcome === 'refused' ? run.output : `The page did not open: check \`app\`.${tail(run)}`);
  });
}
