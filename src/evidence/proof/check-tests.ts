import { type Command, succeeded } from '../../domain/command.ts';
import type { Flag, TestComparison, TestCounts } from '../../domain/proof.ts';
import { firstLine, truncate } from '../../domain/text.ts';
import { countRun, namesOf } from '../../workspace/ecosystems/suite/results.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';
import {
  canProtect,
  comparable,
  confirmed,
  countsOf,
  hasPasses,
  namesTests,
  regressions,
  type SuiteRun,
} from '../compare-tests.ts';
import { describeFailure } from '../failure.ts';
import { type Candidate, withoutTestChanges } from './candidate.ts';
import { orStalled, type ProofWorkspace, Stalled } from './proof-workspace.ts';
import { listed } from './rules/rule.ts';
import {
  addedPaths,
  flagIncomplete,
  flagOutsideSuite,
  flagUncompared,
  flagUnloaded,
  whyIncomplete,
} from './suite-flags.ts';

export interface Suite {
  command: Command;
  before: SuiteRun;
}

export interface TestCheck {
  tests: TestComparison | null;
  flags: Flag[];
  /** The candidate's own run, where the suite can tell a good tree from a bad one. */
  yardstick: Suite | null;
}

const NAME_LIMIT = 200;

function unchecked(level: Flag['level'], why: string): Flag {
  return { rule: 'tests-tell-nothing', level, detail: `Nothing shows that the fix breaks nothing else: ${why}` };
}

function names(list: string[]): string[] {
  return [...new Set(list)].slice(0, NAME_LIMIT).map((name) => truncate(name, 300));
}

/** Runs the suite on `tree`, and once more if it looks worse than before. */
async function compareOn(
  workspace: ProofWorkspace,
  tree: string,
  { command, before }: Suite,
): Promise<{ after: SuiteRun; newFailures: string[]; flaky: string[] }> {
  const first = await workspace.test(tree, command);
  const suspects = regressions(before, first);
  if (suspects.length === 0) return { after: first, newFailures: [], flaky: [] };
  const after = await workspace.test(tree, command);
  return { after, ...confirmed(suspects, regressions(before, after)) };
}

function counts(suite: SuiteRun, stoppedEarly: string | undefined): TestCounts {
  return { ...countsOf(suite), ...(stoppedEarly && { stoppedEarly }) };
}

/** Those of `worse` that fail with the fix, and that a base which stopped early is not known to pass. */
function neverPassed(worse: string[], before: SuiteRun, after: SuiteRun): string[] {
  const [was, is] = comparable(before, after);
  const [passed, failing] = [new Set(namesOf(was, 'passed')), new Set(namesOf(is, 'failed'))];
  return worse.filter((name) => failing.has(name) && !passed.has(name));
}

/** However a fix edits the tests, those of the base still get their say. */
async function flagRewrittenTests(
  mirror: Mirror,
  workspace: ProofWorkspace,
  candidate: Candidate,
  suite: Suite,
): Promise<Flag[]> {
  const tree = await withoutTestChanges(mirror, candidate, candidate.changes);
  const original = tree === null ? null : await orStalled(compareOn(workspace, tree, suite));
  const hidden = original instanceof Stalled ? [original.message] : (original?.newFailures ?? []);
  if (hidden.length === 0) return [];
  const detail = `As they were written on the base, these tests fail with the fix: ${listed(hidden)}.`;
  return [{ rule: 'rewrites-tests', level: 'review', detail }];
}

export async function checkTests(
  mirror: Mirror,
  workspace: ProofWorkspace,
  candidate: Candidate,
  suite: Suite | null,
): Promise<TestCheck> {
  const skip = (why: string): TestCheck => ({ tests: null, flags: [unchecked('note', why)], yardstick: null });
  if (suite === null) return skip('no test command is set or could be detected. Set `test` for the project.');
  const { command, before } = suite;
  if (before.run.outcome !== 'exited') {
    const why = before.run.outcome === 'refused' ? firstLine(before.run.output) : 'it timed out.';
    return skip(`the detected \`${command.line}\` cannot run here: ${why}`);
  }
  const protects = canProtect(before);
  const {
    after,
    newFailures: worse,
    flaky,
  } = hasPasses(before)
    ? await compareOn(workspace, candidate.tree, suite)
    : { after: await workspace.test(candidate.tree, command), newFailures: [], flaky: [] };
  if (after.run.outcome === 'timed-out' && !protects) throw new Stalled('test', after.run);
  const [baseStopped, stopped] = [whyIncomplete(before), whyIncomplete(after, addedPaths(candidate))];
  const uncompared = baseStopped ? neverPassed(worse, before, after) : [];
  const newFailures = worse.filter((name) => !uncompared.includes(name));
  const tests: TestComparison = {
    command,
    before: before.run,
    after: after.run,
    comparedBy: namesTests(before) ? 'name' : 'exit-code',
    ran: { before: countRun(before.results), after: countRun(after.results) },
    counts: { before: counts(before, baseStopped), after: counts(after, stopped) },
    newFailures: names(newFailures),
    alreadyFailing: names(namesOf(before.results, 'failed')),
    flaky: names(flaky),
  };
  const yardstick = canProtect(after) ? { command, before: after } : null;
  if (newFailures.length > 0) return { tests, flags: [], yardstick };
  const flags = [
    ...flagIncomplete(stopped),
    ...flagUncompared(uncompared),
    ...flagUnloaded(after, candidate),
    ...(stopped ? [] : flagOutsideSuite(command.line, before, after, candidate)),
  ];
  if (protects) flags.push(...(await flagRewrittenTests(mirror, workspace, candidate, suite)));
  if (protects || succeeded(after.run)) return { tests, flags, yardstick };
  const line = truncate(describeFailure(after.run).line, 200);
  const why = `\`${command.line}\` fails before and after it, with no passing tests to compare by name (${line}).`;
  return { tests, flags: [unchecked(command.author === 'operator' ? 'review' : 'note', why), ...flags], yardstick };
}
