import type { Command } from '../domain/command.ts';
import { detectTestCommand } from '../workspace/ecosystems/suite/detect.ts';
import { parseTestOutput } from '../workspace/ecosystems/suite/parse-output.ts';
import type { Lab } from '../workspace/sandbox/lab.ts';
import type { RunOptions, Workbench } from '../workspace/sandbox/workbench.ts';
import type { SuiteRun } from './compare-tests.ts';
import { findReports, readReports } from './test-reports.ts';

const CUT = /^\[… \d+ bytes left out …\]$/m;

/** The operator's test command, or else the one that the manifests at `base` imply. */
export async function testCommand({ project, mirror }: Lab, base: string): Promise<Command | null> {
  return project.test ? { line: project.test, author: 'operator' } : detectTestCommand(mirror, base);
}

/** Runs the tests on a bench that is set up. */
export async function runSuite(bench: Workbench, command: Command, options?: RunOptions): Promise<SuiteRun> {
  const { root } = bench.workspace;
  const glob = bench.project.testReports;
  const stale = glob ? await findReports(root, glob) : new Map<string, number>();
  const raw = await bench.run(command, options);
  // Some runners name a test by its file, and each bench has another root.
  const run = { ...raw, output: raw.output.replaceAll(`${root}/`, '') };
  const reported = glob ? await readReports(root, glob, stale) : null;
  if (reported && reported.cases.length > 0) return { run, results: reported };
  // Two outputs are cut at different tests, so their names cannot be compared.
  return { run, results: parseTestOutput(CUT.test(run.output) ? '' : run.output) };
}
