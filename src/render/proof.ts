import type { RunResult } from '../domain/command.ts';
import type { CheckComparison, Flag, Proof, TestComparison, TestCounts } from '../domain/proof.ts';
import { describeReproduction, type Reproduction } from '../domain/reproduction.ts';
import { excerpt, plural, truncate } from '../domain/text.ts';
import { ranUnsandboxed } from './facts.ts';
import { bullets, code, fence, folded, inline, type Part, paragraphs, titled } from './markdown.ts';
import type { Once } from './once.ts';
import { visible } from './terminal.ts';

const OUTPUT_LIMIT = 3000;
const FAILING_LINES = 30;
const PASSING_LINES = 9;
const NAMES_SHOWN = 3;

export const OUTCOME: Record<Proof['outcome'], string> = {
  proven: 'Proven',
  'breaks-tests': 'Breaks tests',
  failed: 'Failed',
  unproven: 'Unproven',
  unfinished: 'Unfinished',
};

const CHECK: Record<CheckComparison['outcome'], string> = {
  passes: 'passes',
  'already-failing': 'fails as it does without the fix',
  'newly-failing': '**newly fails**',
  'not-run': 'did not run',
};

export const FLAG_LEVEL: Record<Flag['level'], string> = { refuse: 'Refused', review: 'Needs review', note: 'Note' };

export const NOT_SANDBOXED =
  'These runs were **not sandboxed**: they had a scrubbed environment and no other isolation.';

/** Markdown images of the page as a browser reproduction left it. */
export interface Screenshots {
  before?: string;
  after?: string;
}

export function reproductionBlock(reproduction: Reproduction): string {
  return fence(describeReproduction(reproduction), reproduction.kind === 'command' ? 'sh' : '');
}

/** Both ends of what a command printed, or nothing if it printed nothing. */
export function outputBlock(output: string, room = FAILING_LINES): string {
  const lines = visible(output)
    .replace(/^\s*\n/, '')
    .trimEnd()
    .split('\n');
  const extra = lines.length - room;
  if (extra > 1) lines.splice(Math.floor(room / 3), extra, `[… ${extra} lines left out …]`);
  const text = excerpt(lines.join('\n'), OUTPUT_LIMIT);
  return text && fence(text);
}

function ending({ outcome, exitCode }: RunResult): string {
  if (outcome === 'exited') return `exit code ${exitCode}`;
  return outcome === 'timed-out' ? 'timed out' : 'not run';
}

export function runBlock(title: string, run: RunResult | null, image?: string): string {
  if (!run) return '';
  const output = outputBlock(run.output, run.exitCode === 0 ? PASSING_LINES : FAILING_LINES);
  return paragraphs(`${title}: ${ending(run)}${output ? '' : ', no output'}.`, output, image);
}

function result({ outcome, exitCode }: RunResult): string {
  if (outcome === 'exited') return exitCode === 0 ? 'passes' : 'fails';
  return outcome === 'timed-out' ? 'times out' : 'did not run';
}

/** The command, if it is short enough to stand in a sentence. */
export function commandSpan(command: string): string {
  return command.length <= 100 && !command.includes('\n') ? code(command) : '';
}

function reproductionLine({ reproduction, before, after }: Proof, withCommand: boolean): Part {
  if (!reproduction || !before) return null;
  const command = withCommand && commandSpan(describeReproduction(reproduction));
  const withFix = after ? `, and ${result(after)} with it` : '';
  return `Reproduction${command ? ` ${command}` : ''}: ${result(before)} without the fix${withFix}.`;
}

function tally({ passed, failed, skipped, stoppedEarly }: TestCounts): string {
  const counts = [`${passed} passed`, failed > 0 && `${failed} failed`, skipped > 0 && `${skipped} skipped`];
  return counts.filter(Boolean).join(', ') + (stoppedEarly ? ' (stopped early)' : '');
}

function testTotals({ counts, ran, before, after }: TestComparison): string {
  if (counts && counts.before.source !== 'exit-code' && counts.after.source !== 'exit-code') {
    return `${tally(counts.after)} with the fix; ${tally(counts.before)} without it`;
  }
  if (ran?.after > 0) return `${plural(ran.after, 'test')} ran with the fix, and ${ran.before} without it`;
  return `${ending(after)} with the fix, and ${ending(before)} without it`;
}

function names(tests: string[]): string {
  const more = tests.length > NAMES_SHOWN ? ` and ${tests.length - NAMES_SHOWN} more` : '';
  const shown = tests.slice(0, NAMES_SHOWN).map((name) => code(truncate(name, 120)));
  return shown.join(', ') + more;
}

function testsLine(tests: TestComparison | null): string {
  if (!tests) return "The project's tests were not run.";
  const { command, comparedBy, newFailures } = tests;
  const unbroken = comparedBy === 'name' ? 'None newly fails.' : 'The output names no tests, so none is compared.';
  const broken = newFailures.length > 0 ? `**Newly failing:** ${names(newFailures)}.` : unbroken;
  return `${`Tests ${commandSpan(command.line)}`.trimEnd()}: ${testTotals(tests)}. ${broken}`;
}

function checksLine({ checks = [] }: Proof): Part {
  const results = checks.map(({ name, outcome }) => `${code(name)} ${CHECK[outcome]}`);
  return results.length > 0 && `Checks: ${results.join('; ')}.`;
}

/** What the runs came to, a line each. `withCommand` is for a page that shows the reproduction nowhere else. */
export function proofLines(proof: Proof, once: Once, { withCommand = false } = {}): Part[] {
  // The lines that follow say all that a proven fix's summary does.
  const summary = once(proof.summary);
  return [
    proof.outcome !== 'proven' && `**${OUTCOME[proof.outcome]}.** ${inline(truncate(summary, 600))}`.trimEnd(),
    reproductionLine(proof, withCommand),
    testsLine(proof.tests),
    checksLine(proof),
    ranUnsandboxed(proof) && NOT_SANDBOXED,
  ];
}

export function flagLines({ flags }: Proof, once: Once): string[] {
  return flags.map(({ level, rule, detail }) => {
    const words = inline(once(detail));
    return `${FLAG_LEVEL[level]} (${code(rule)})${words ? `: ${words}` : '.'}`;
  });
}

function testDetails(tests: TestComparison): string {
  const { command, after, newFailures } = tests;
  return paragraphs(
    !commandSpan(command.line) && titled('The tests:', fence(command.line, 'sh')),
    newFailures.length > NAMES_SHOWN &&
      titled('Also newly failing:', bullets(newFailures.slice(NAMES_SHOWN).map(code))),
    newFailures.length > 0 && runBlock('Tests with the fix', after),
    titled('Failing without the fix:', bullets(tests.alreadyFailing.map(code), 10)),
    titled('Flaky, and so not counted:', bullets(tests.flaky.map(code), 10)),
  );
}

/** The output before and after, and the hashes. */
export function proofDetails(proof: Proof, incidentId: string, screenshots: Screenshots = {}): string {
  const { base, tree, reproduction, tests, checks = [] } = proof;
  return paragraphs(
    runBlock('**Before** the fix', proof.before, screenshots.before),
    runBlock('**After** the fix', proof.after, screenshots.after),
    tests && testDetails(tests),
    ...checks.map(({ name, details }) => titled(`From ${code(name)}:`, outputBlock(details.join('\n')))),
    bullets([
      `Base commit: ${code(base)}`,
      tree && `Tree with the fix: ${code(tree)}`,
      reproduction && `${code(`warroom verify ${incidentId}`)} runs this proof again.`,
    ]),
  );
}

export function foldedProof(details: string): string {
  return folded('Output and hashes', details);
}
