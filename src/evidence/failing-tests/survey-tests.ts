import { type Command, type RunResult, succeeded } from '../../domain/command.ts';
import { type Cause, type FlakyTest, type TestRef, type TestSurvey, titleOfTest } from '../../domain/failing-tests.ts';
import { excerpt, plural, truncate } from '../../domain/text.ts';
import { countPassed, countRun } from '../../workspace/ecosystems/suite/results.ts';
import { parseTestOutput, withoutLibraryFrames } from '../../workspace/ecosystems/test-output.ts';
import { setPhase } from '../../workspace/progress.ts';
import type { Workspace } from '../../workspace/workspace.ts';
import type { WorkspaceFactory } from '../../workspace/workspace-factory.ts';
import type { SuiteRun } from '../compare-tests.ts';
import { describeFailure } from '../failure.ts';
import { describeFault, environmentFault, noTestRan } from '../faults/environment-fault.ts';
import { setUpFailure } from '../faults/set-up-failure.ts';
import { runSuite, sourceOf, testCommand } from '../run-suite.ts';
import { readCommand } from '../suite/left-out.ts';
import { groupByCause } from './causes.ts';
import { judgeByTests } from './judge-by-tests.ts';
import { narrowCommand } from './narrow.ts';
import { outputByTest } from './test-output.ts';
import { failingTests, statusIn } from './test-status.ts';

/** A test is broken if it fails in all of these. The search measures it further. */
const RUNS = 5;
const OUTPUT_LIMIT = 4000;
const NAME_THE_COMMAND = 'Give the command that runs the tests with `--test`, or as `test` in the config.';

function cannotRun(summary: string, remedy: string, output = ''): Extract<TestSurvey, { outcome: 'cannot-run' }> {
  return { outcome: 'cannot-run', summary, remedy, output: excerpt(output, OUTPUT_LIMIT) };
}

/** To quote what a run lacked would declare that the bug, and only the history can tell whether it is. */
function complaintOf(headline: string, run: RunResult): string {
  if (environmentFault(run)) return headline;
  const output = excerpt(withoutLibraryFrames(run.output), OUTPUT_LIMIT).replaceAll('```', "'''").trim();
  return `${headline}\n\n\`\`\`text\n${output}\n\`\`\``;
}

function headlineOf([first, ...more]: TestRef[]): string {
  const title = truncate(titleOfTest(first?.name ?? ''), 100);
  if (more.length > 0) return `"${title}" and ${plural(more.length, 'other test')} fail`;
  return first?.unloaded ? `The tests of ${title} do not load` : `The test "${title}" fails`;
}

function flakyNote(flaky: FlakyTest[]): string {
  const rates = flaky.slice(0, 5).map(({ name, failures, runs }) => `${name} (${failures} of ${runs} runs)`);
  return `Flaky, with how often each failed: ${rates.join(', ')}${flaky.length > 5 ? ' and more' : ''}.`;
}

class Surveyor {
  constructor(
    private readonly workspace: Workspace,
    private readonly command: Command,
    private readonly signal?: AbortSignal,
  ) {}

  async survey(ciLog: string): Promise<TestSurvey> {
    setPhase('Running the tests');
    const whole = await this.run(this.command.line);
    const { run, results } = whole;
    const failing = run.outcome === 'exited' ? failingTests(results) : [];
    if (failing.length > 0) return this.sortOut(whole, failing, ciLog);
    if (!succeeded(run)) return this.withoutNames(run);
    const none = countRun(results) === 0 && noTestRan(run.output);
    if (none) return cannotRun(`\`${this.command.line}\` runs no test: ${none}`, NAME_THE_COMMAND, run.output);
    const count = countPassed(results) > 0 ? `, with ${plural(countPassed(results), 'test')}` : '';
    return { outcome: 'green', summary: `\`${this.command.line}\` passes${count}.` };
  }

  private run(line: string): Promise<SuiteRun> {
    return runSuite(this.workspace, { ...this.command, line }, { signal: this.signal });
  }

  /** The narrowed command and its run, if that leaves tests out and all of `tests` still fail. */
  private async narrow(whole: SuiteRun, tests: TestRef[]): Promise<{ line: string; suite: SuiteRun } | null> {
    const { commands } = await readCommand(
      await sourceOf(this.workspace),
      this.command.line,
      this.workspace.project.dir,
    );
    const line = narrowCommand(this.command.line, commands, tests);
    if (!line) return null;
    const suite = await this.run(line);
    const statusOf = statusIn(suite.results);
    const works = countRun(suite.results) < countRun(whole.results) && tests.every((one) => statusOf(one) === 'failed');
    return works ? { line, suite } : null;
  }

  private async sortOut(whole: SuiteRun, failing: TestRef[], ciLog: string): Promise<TestSurvey> {
    setPhase(`Running ${plural(failing.length, 'failing test')} again, to tell flaky from broken`);
    const narrowed = await this.narrow(whole, failing);
    const line = narrowed?.line ?? this.command.line;
    const runs = narrowed ? [whole, narrowed.suite] : [whole];
    while (runs.length < RUNS) runs.push(await this.run(line));
    const statuses = runs.map(({ results }) => statusIn(results));
    const count = (test: TestRef, status: string): number => statuses.filter((of) => of(test) === status).length;
    const broken = failing.filter((test) => count(test, 'passed') === 0);
    const flaky = failing
      .filter((test) => !broken.includes(test))
      .map((test) => ({ name: test.name, failures: count(test, 'failed'), runs: RUNS }));

    const outputOf = outputByTest(whole);
    const failed = broken.map((test) => {
      const own = { ...whole.run, exitCode: 1, output: outputOf(test) };
      return { test, failure: describeFailure(own), lacksSomething: environmentFault(own) !== null };
    });
    const titlesInCi = failingTests(parseTestOutput(ciLog)).map(({ name }) => titleOfTest(name));
    const [first, ...others] = groupByCause(failed, titlesInCi);
    if (!first) return { outcome: 'flaky', summary: `No test is broken. ${flakyNote(flaky)}`, flaky, command: line };

    const own = first.tests.length === failing.length ? narrowed : await this.narrow(whole, first.tests);
    const causes = others.length > 0 ? ` The failures seem to have ${others.length + 1} causes.` : '';
    const summary = `Broken in all ${RUNS} runs: ${plural(broken.length, 'test')}.${causes}`;
    return {
      outcome: 'broken',
      summary: flaky.length > 0 ? `${summary} ${flakyNote(flaky)}` : summary,
      causes: [first, ...others],
      flaky,
      command: own?.line ?? this.command.line,
      complaint: complaintOf(headlineOf(first.tests), judgeByTests(whole, first.tests)),
    };
  }

  /** The command fails and names no test: it hangs, cannot start, or has a runner that is unknown. */
  private async withoutNames(run: RunResult): Promise<TestSurvey> {
    const { line } = this.command;
    const fault = environmentFault(run, 'run', line);
    if (run.outcome === 'refused' || (fault && !['package', 'file'].includes(fault.kind))) {
      const remedy = fault && fault.kind !== 'tests' ? fault.remedy : NAME_THE_COMMAND;
      return cannotRun(`\`${line}\` cannot run. ${fault ? describeFault(fault) : run.output}`, remedy, run.output);
    }
    const hangs = run.outcome === 'timed-out';
    let failures = 1;
    for (let runs = 1; runs < RUNS && !hangs; runs++) if (!succeeded((await this.run(line)).run)) failures++;
    if (!hangs && failures < RUNS) {
      const flaky = [{ name: line, failures, runs: RUNS }];
      return { outcome: 'flaky', summary: `No test is broken. ${flakyNote(flaky)}`, flaky, command: line };
    }
    const cause: Cause = { tests: [], line: describeFailure(run).line };
    const headline = `The test command ${hangs ? 'hangs' : 'fails'}`;
    const summary = `${headline}, and names no failing test.`;
    const complaint = complaintOf(headline, run);
    return { outcome: 'broken', summary, causes: [cause], flaky: [], command: line, complaint };
  }
}

/** Runs the tests on `base`, and says which are broken, which flaky, and what runs the broken ones of one cause. */
export async function surveyTests(
  workspaces: WorkspaceFactory,
  base: string,
  { ciLog = '', signal }: { ciLog?: string; signal?: AbortSignal } = {},
): Promise<TestSurvey> {
  const command = await testCommand(workspaces, base);
  if (!command) return cannotRun('No test command is set, and the manifests imply none.', NAME_THE_COMMAND);
  const survey = async (workspace: Workspace): Promise<TestSurvey> => {
    await workspace.checkout(base);
    const failed = await workspace.setUp(signal);
    if (!failed) return new Surveyor(workspace, command, signal).survey(ciLog);
    const { error, remedy } = setUpFailure(failed);
    const summary = failed.outcome === 'timed-out' ? 'The set-up timed out.' : `The set-up failed: ${error}`;
    return { ...cannotRun(summary, remedy, failed.output), setUpFailed: true };
  };
  return workspaces.use(survey, (await workspaces.trusts(base)) ? 'trusted' : 'private');
}
