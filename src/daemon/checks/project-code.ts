import { randomUUID } from 'node:crypto';
import { type RunResult, succeeded } from '../../domain/command.ts';
import type { Project } from '../../domain/project.ts';
import { plural } from '../../domain/text.ts';
import { runSuite, testCommand } from '../../evidence/run-suite.ts';
import type { Projects } from '../../services/projects.ts';
import { shellQuote } from '../../text/shell-quote.ts';
import { browse } from '../../workspace/browser/browse.ts';
import type { Workspace } from '../../workspace/workspace.ts';
import type { WorkspaceFactory } from '../../workspace/workspace-factory.ts';
import { type Finding, failed, ok, skipped, warning } from './check.ts';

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

/** Lends a workspace of the default branch, after the project's set-up. */
async function withSetUp(
  projects: Projects,
  project: Project,
  signal: AbortSignal,
  use: (workspace: Workspace, workspaces: WorkspaceFactory, base: string) => Promise<Finding>,
): Promise<Finding> {
  const base = await (await projects.mirror(project)).find('HEAD');
  if (!base) return skipped('The repository could not be read.');
  const runId = `check-${randomUUID()}`;
  const workspaces = await projects.workspaces({ runId, project, base });
  try {
    const workspace = await workspaces.open('trusted');
    await workspace.checkout(base);
    const broken = await workspace.setUp(signal);
    if (!broken) return await use(workspace, workspaces, base);
    return failed(
      `\`${project.setup}\` ${ending(broken)}: mend \`setup\`, which has to work in a fresh clone.${tail(broken)}`,
    );
  } finally {
    await projects.clear(runId);
  }
}

export function checkCommands(projects: Projects, project: Project, signal: AbortSignal): Promise<Finding> {
  return withSetUp(projects, project, signal, async (workspace, workspaces, base) => {
    const command = await testCommand(workspaces, base);
    if (!command) return warning(NO_TESTS);
    const { run, results } = await runSuite(workspace, command, { signal });
    const count = (wanted: string): number => results?.cases.filter(({ status }) => status === wanted).length ?? 0;
    const [passes, failures] = [count('passed'), count('failed')];
    const line = `\`${command.line}\``;
    if (succeeded(run)) return ok(`${line} passes${passes ? ` ${plural(passes, 'test')}` : ''} in a fresh clone.`);
    if (run.outcome === 'exited' && passes > 0) {
      const trouble = failures
        ? `fails ${plural(failures, 'test')} already; proofs count only those that newly fail.`
        : `passes its tests, but ${ending(run)}: take the step that fails out of \`test\`.`;
      return warning(`${line} ${trouble}${tail(run)}`);
    }
    return failed(`${line} ${ending(run)}: mend \`test\` or \`setup\`; tests run with no network.${tail(run)}`);
  });
}

/** Opens the project's app or, so that none of its code need run, a blank page in its place. */
export async function checkBrowser(
  projects: Projects,
  project: Project,
  runsApp: boolean,
  signal: AbortSignal,
): Promise<Finding> {
  if (!project.app) return skipped('The project has no `app` to open.');
  const blank = { start: shellQuote(process.execPath, '-e', BLANK_PAGE), url: 'http://127.0.0.1:3000' };
  const app = runsApp ? project.app : blank;
  return withSetUp(projects, { ...project, app, ...(!runsApp && { setup: undefined }) }, signal, async (workspace) => {
    const run = await browse(workspace, [{ action: 'goto', path: app.url }], 'operator', { signal });
    if (succeeded(run)) return ok(runsApp ? 'Chromium opens the app.' : 'Chromium opens a page; --run opens the app.');
    return failed(run.outcome === 'refused' ? run.output : `The page did not open: check \`app\`.${tail(run)}`);
  });
}
