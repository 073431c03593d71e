import { listed, quoted, sections } from '../../agent/loop/template.ts';
import type { CaseFile, Citation, Finding, Revision, Synthesis } from '../../domain/case-file.ts';
import { type RunResult, succeeded } from '../../domain/command.ts';
import { mayClear } from '../../domain/flag-clearance.ts';
import type { Proof, TestComparison } from '../../domain/proof.ts';
import { describeReproduction, frozenFiles, type Reproduction, textOf } from '../../domain/reproduction.ts';
import { excerpt, plural } from '../../domain/text.ts';
import { excerptWithFailures } from '../../evidence/failing-tests/test-output.ts';
import { withoutLibraryFrames } from '../../workspace/ecosystems/test-output.ts';

const DIFF_LIMIT = 30_000;
const OUTPUT_LIMIT = 4000;
/** For the bug's own output, once a fix has mended it. */
const SYMPTOM_LIMIT = 1200;
const PASS_LIMIT = 400;
const AUTHORS = { operator: 'The operator', repository: 'The repository', ticket: 'The reporter', model: 'A doctor' };

function diffPart(diff: string): string {
  return quoted('diff', excerpt(diff.replace(/^index \w+\.\.\w+.*\n/gm, ''), DIFF_LIMIT));
}

function runPart(title: string, run: RunResult | null, limit = OUTPUT_LIMIT, failed: string[] = []): string {
  if (!run) return '';
  const ending = run.outcome === 'exited' ? `exit code ${run.exitCode}` : run.outcome;
  const output = excerptWithFailures(withoutLibraryFrames(run.output), failed, succeeded(run) ? PASS_LIMIT : limit);
  return `${title} (${ending}):\n${quoted('output', output)}`;
}

function citationPart(citation: Citation): string {
  const source =
    citation.kind === 'file' ? `${citation.path}:${citation.line}` : `result of ${citation.tool} ${citation.ref}`;
  return `${source}\n${quoted('quote', citation.quote)}`;
}

/** Not a list, whose indentation would be copied along with a quote. */
function citationsPart(citations: Citation[]): string {
  return citations.length === 0 ? '' : ['Evidence:', ...citations.map(citationPart)].join('\n');
}

/** Of a file that `diff` adds or changes, the part that matters is in there. */
function reproductionPart(reproduction: Reproduction, diff: string): string {
  const isInDiff = (path: string): boolean => diff.length <= DIFF_LIMIT && diff.includes(`\n+++ b/${path}\n`);
  const form = reproduction.kind === 'browser' ? 'these browser steps' : 'this command';
  return sections(
    `${AUTHORS[reproduction.author]} gave ${form}. It is meant to pass only once the bug is gone.`,
    quoted('reproduction', describeReproduction(reproduction)),
    ...frozenFiles(reproduction).map((file) =>
      isInDiff(file.path)
        ? `${file.path} is in the diff.`
        : `${file.path}:\n${quoted('file', excerpt(textOf(file), 8000))}`,
    ),
  );
}

export function historyPart({ regression }: Pick<CaseFile, 'regression'>): string {
  return sections(
    regression && `## What the history shows\n\n${regression.summary}`,
    regression?.outcome === 'culprit' && `Read the culprit with git_show: ${regression.culprit.sha}`,
    regression?.outcome === 'unusable-reproduction' && 'That reproduction counts for nothing, so a new one is needed.',
  );
}

/** The frozen reproduction, and what running it through history has shown so far. */
export function evidencePart(file: CaseFile, diff = ''): string {
  const { reproduction } = file;
  return sections(
    reproduction && `## The frozen reproduction\n\n${reproductionPart(reproduction, diff)}`,
    historyPart(file),
  );
}

/** The regression doctor's fix, for a doctor who has yet to write one. */
export function revertPart({ regression }: Pick<CaseFile, 'regression'>): string {
  if (regression?.outcome !== 'culprit' || !regression.revert) return '';
  const { patch, brokenTests = [] } = regression.revert;
  return sections(
    'Reversing this much of the culprit makes the reproduction pass. That points at the fault, but it may also undo what the commit was for:',
    diffPart(patch),
    brokenTests.length > 0 &&
      `The reversal breaks ${plural(brokenTests.length, 'test')}, which ${brokenTests.length === 1 ? 'shows' : 'show'} what must be kept. Start from it and from them: find the change with which both they and the reproduction pass.`,
    brokenTests.length > 0 && quoted('tests', brokenTests.slice(0, 30).join('\n')),
  );
}

/** The validator gets the chosen fix and verify plan with the diagnosis, and so not `inFull`. */
export function findingPart(
  finding: Finding,
  { inFull = true, synthesis }: { inFull?: boolean; synthesis?: Synthesis | null } = {},
): string {
  const isDiagnosis = synthesis?.rootCause === finding.rootCause;
  if (isDiagnosis && !inFull && finding.otherHypotheses.length === 0) return '';
  return quoted(
    'finding',
    sections(
      `id: ${finding.id}\nconfidence: ${finding.confidence}`,
      isDiagnosis ? 'Its root cause is that of the diagnosis.' : `Root cause: ${finding.rootCause}`,
      !isDiagnosis && citationsPart(finding.evidence),
      listed('Other hypotheses:', finding.otherHypotheses),
      !isDiagnosis && listed('Missing evidence:', finding.missingEvidence),
      inFull && finding.fixSummary && `What the fix does: ${finding.fixSummary}`,
      inFull && finding.productionImpact && `Impact: ${finding.productionImpact}`,
      inFull && finding.migrationSafety && `Stored data: ${finding.migrationSafety}`,
      inFull && finding.rollout && `Roll-out: ${finding.rollout}`,
      inFull && listed('Verify plan:', finding.verifyPlan),
      inFull && (finding.patch ? `Fix:\n${diffPart(finding.patch)}` : 'It has no fix.'),
    ),
  );
}

/** Quotes from files are only pointed to, since the cited code follows. */
export function synthesisPart(synthesis: Synthesis): string {
  const places = synthesis.evidence.flatMap((one) => (one.kind === 'file' ? `${one.path}:${one.line}` : []));
  return quoted(
    'diagnosis',
    sections(
      `Root cause (from ${synthesis.sources.rootCause.join(', ')}): ${synthesis.rootCause}`,
      places.length > 0 && `It cites ${places.join(', ')}.`,
      citationsPart(synthesis.evidence.filter(({ kind }) => kind !== 'file')),
      `Fix (${synthesis.sources.fix ? `from ${[synthesis.sources.fix, ...(synthesis.combined?.findings ?? [])].join(' and ')}` : 'none chosen'}): ${synthesis.fixSummary}`,
      synthesis.productionImpact && `Impact: ${synthesis.productionImpact}`,
      synthesis.migrationSafety && `Stored data: ${synthesis.migrationSafety}`,
      synthesis.rollout && `Roll-out: ${synthesis.rollout}`,
      listed('Verify plan:', synthesis.verifyPlan),
      listed('Open questions:', synthesis.openQuestions),
    ),
  );
}

function testsPart({ command, comparedBy, ran, counts, alreadyFailing, newFailures }: TestComparison): string {
  const opening = `The tests (\`${command.line}\`) were run without the fix and with it.`;
  if (comparedBy === 'exit-code') return `${opening} Their output names no tests, so only exit codes were compared.`;
  const failing = counts ? `${counts.after.failed} failed, of which ` : '';
  return `${opening} Without it, ${ran.before} ran and ${alreadyFailing.length} failed. With it, ${ran.after} ran and ${failing}${newFailures.length} newly failed.`;
}

export function proofPart(proof: Proof | null): string {
  if (!proof) return 'No fix was chosen, so nothing was run. Judge the diagnosis alone.';
  const { tests } = proof;
  return sections(
    diffPart(proof.diff),
    `The harness's result is "${proof.outcome}". ${proof.summary}`,
    runPart(
      'The reproduction without the fix',
      proof.before,
      proof.outcome === 'proven' ? SYMPTOM_LIMIT : OUTPUT_LIMIT,
    ),
    runPart('The reproduction with the fix', proof.after),
    ...(proof.heldChecks ?? []).map(({ check, run }) => runPart(`The earlier check "${check.purpose}"`, run)),
    tests && testsPart(tests),
    tests && listed('Among those that fail without it:', tests.alreadyFailing.slice(0, 3)),
    tests && listed('Newly failing:', tests.newFailures.slice(0, 30)),
    tests &&
      tests.newFailures.length > 0 &&
      runPart('The tests with the fix', tests.after, OUTPUT_LIMIT, tests.newFailures),
    listed(
      'Flags:',
      proof.flags.map((flag) => `${flag.level} (${flag.rule}${mayClear(flag) ? ', clearable' : ''}): ${flag.detail}`),
    ),
  );
}

/** Why each earlier pass was turned back, with the last one's diff and runs. */
export function rejectionPart({ passes }: CaseFile): string {
  const rejected = passes.filter(({ judgement }) => judgement?.verdict === 'rejected');
  const parts = rejected.map(({ synthesis, judgement, proof }, index) =>
    sections(
      `## Attempt ${index + 1} was rejected`,
      synthesis && quoted('diagnosis', `${synthesis.rootCause}\n\nFix from: ${synthesis.sources.fix ?? 'none'}`),
      proof && index === rejected.length - 1 && proofPart(proof),
      quoted('objections', listed('The objections:', judgement?.objections ?? [])),
    ),
  );
  return sections(...parts, parts.length > 0 && 'Answer every objection. The rejected fix is not in your workspace.');
}

export function feedbackPart({ feedback }: Revision): string {
  const items = Object.values(feedback).map((text) => quoted('feedback', excerpt(text, 2 * OUTPUT_LIMIT)));
  return sections(
    '## The pull request got feedback',
    'A fix is on its branch already. The new one must answer this:',
    ...items,
  );
}

export function revisionPart(revision: Revision): string {
  return sections(
    feedbackPart(revision),
    'Your workspace holds that branch, so change only what the feedback calls for. Quotes are checked against the default branch, without the fix. If the feedback is not about this fix, say so and change nothing.',
  );
}
