import type { RunResult } from '../domain/command.ts';
import type { Flag, Proof, TestComparison } from '../domain/proof.ts';
import { describeReproduction, type Reproduction } from '../domain/reproduction.ts';
import { excerpt, shortSha } from '../domain/text.ts';
import { ranUnsandboxed } from './facts.ts';
import { bullets, code, fence, inline, paragraphs, titled } from './markdown.ts';
import { forTerminal } from './terminal.ts';

const OUTPUT_LIMIT = 3000;

const OUTCOME: Record<Proof['outcome'], string> = {
  proven: 'Proven',
  'breaks-tests': 'Breaks tests',
  failed: 'Failed',
  unproven: 'Unproven',
  unfinished: 'Unfinished',
};

const FLAG_LEVEL: Record<Flag['level'], string> = { refuse: 'Refused', review: 'Needs review', note: 'Note' };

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

function ending({ outcome, exitCode }: RunResult): string {
  if (outcome === 'exited') return `exit code ${exitCode}`;
  return outcome === 'timed-out' ? 'timed out' : 'not run';
}

function runBlock(title: string, run: RunResult | null, image?: string): string {
  if (!run) return '';
  const output = excerpt(forTerminal(run.output), OUTPUT_LIMIT).replace(/^\n+/, '');
  const silent = output.trim() === '';
  return paragraphs(`${title}: ${ending(run)}${silent ? ', no output' : ''}.`, !silent && fence(output), image);
}

function testsBlock(tests: TestComparison): string {
  const { command, before, after, comparedBy, newFailures } = tests;
  const method = comparedBy === 'name' ? 'test by test' : 'by exit code only, as the output names no tests';
  return paragraphs(
    `**Tests**, compared ${method}: ${ending(before)} before the fix, ${ending(after)} after it.`,
    fence(command.line, 'sh'),
    titled('Newly failing:', bullets(newFailures.map(code))),
    newFailures.length > 0 && runBlock('Tests after the fix', after),
    titled('Failing before the fix as well:', bullets(tests.alreadyFailing.map(code), 10)),
    titled('Flaky, and so not counted:', bullets(tests.flaky.map(code), 10)),
  );
}

/** The commands, the commits and the output before and after, for the document and the pull request alike. */
export function renderProof(proof: Proof, incidentId: string, screenshots: Screenshots = {}): string {
  const { base, tree, reproduction, tests } = proof;
  const flags = proof.flags.map(({ level, rule, detail }) => `${FLAG_LEVEL[level]} (${code(rule)}): ${inline(detail)}`);
  return paragraphs(
    `**${OUTCOME[proof.outcome]}.** ${inline(proof.summary)}`,
    ranUnsandboxed(proof) && NOT_SANDBOXED,
    bullets([`Base commit: ${code(base)}`, tree && `Tree with the fix: ${code(tree)}`]),
    reproduction && titled('**Reproduction**', reproductionBlock(reproduction)),
    runBlock(`**Before** the fix, on ${code(shortSha(base))}`, proof.before, screenshots.before),
    runBlock('**After** the fix', proof.after, screenshots.after),
    tests ? testsBlock(tests) : "The project's tests were not run.",
    titled('**Flags**', bullets(flags)),
    reproduction && `${code(`warroom verify ${incidentId}`)} runs this proof again.`,
  );
}
