import { posix } from 'node:path';
import type { Command } from '../domain/command.ts';
import { detectTestCommand } from '../workspace/ecosystems/detect-commands.ts';
import { parseTestOutput } from '../workspace/ecosystems/test-output.ts';
import type { RunOptions, Workspace } from '../workspace/workspace.ts';
import type { WorkspaceFactory } from '../workspace/workspace-factory.ts';
import type { SuiteRun } from './compare-tests.ts';
import { findReports, readReports } from './test-reports.ts';

const CUT = /^\[… \d+ bytes left out …\]$/m;

/** The operator's test command, or else the one that the manifests at `base` imply. */
export async function testCommand({ project, mirror }: WorkspaceFactory, base: string): Promise<Command | null> {
  return project.test ? { line: project.test, author: 'operator' } : detectTestCommand(mirror, base, project.dir);
}

/** Runs the tests in a workspace that is set up. */
export async function runSuite(workspace: Workspace, command: Command, options?: RunOptions): Promise<SuiteRun> {
  const { root } = workspace.workTree;
  const { testReports, dir = '' } = workspace.project;
  // A folder may be named like a pattern, as routes often are.
  const glob = testReports && posix.join(dir.replace(/[()[\]{}*?!+@]/g, '\\$&'), testReports);
  const stale = glob ? await findReports(root, glob) : new Map<string, number>();
  const raw = await workspace.run(command, options);
  // Some runners name a test by its file, and each workspace has another root.
  const run = { ...raw, output: raw.output.replaceAll(`${root}/`, '') };
  const reported = glob ? await readReports(root, glob, stale, workspace.secrets.values) : null;
  if (reported && reported.cases.length > 0) return { run, results: reported };
  // Two outputs are cut at different tests, so their names cannot be compared.
  return { run, results: parseTestOutput(CUT.test(run.output) ? '' : run.output) };
}
