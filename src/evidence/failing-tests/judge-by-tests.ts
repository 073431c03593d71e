import { type RunResult, succeeded } from '../../domain/command.ts';
import type { TestRef } from '../../domain/failing-tests.ts';
import { breakageIn } from '../breakage.ts';
import { namesTests, type SuiteRun } from '../compare-tests.ts';
import { outputByTest } from './test-output.ts';
import { statusIn } from './test-status.ts';

/** As `git bisect` has it: this code cannot be tested. */
const UNTESTABLE = 125;

/** The run as if it had been of `tests` alone, whatever the others did. */
export function judgeByTests(suite: SuiteRun, tests: TestRef[]): RunResult {
  const { run } = suite;
  if (run.outcome !== 'exited' || (!namesTests(suite) && !succeeded(run))) return run;
  const statusOf = statusIn(suite.results);
  const failed = tests.filter((test) => statusOf(test) === 'failed');
  if (failed.length > 0) {
    return { ...run, exitCode: run.exitCode || 1, output: [...new Set(failed.map(outputByTest(suite)))].join('\n') };
  }
  const absent = tests.filter((test) => statusOf(test) === 'not-run');
  if (absent.length > 0) {
    const lines = [breakageIn(run.output, null)?.line, ...absent.map(({ name }) => `${name} did not run.`)];
    return { ...run, exitCode: UNTESTABLE, output: lines.filter(Boolean).join('\n') };
  }
  if (succeeded(run)) return run;
  return { ...run, exitCode: 0, output: tests.map(({ name }) => `${name} passed.`).join('\n') };
}
