import type { ChangeProof } from '../../domain/change-proof.ts';
import type { Contribution, Finding } from '../../domain/review/finding.ts';
import { evidenceRun } from '../../domain/review/trial.ts';
import { truncate } from '../../domain/text.ts';
import type { CheckResult } from '../../evidence/checks/project-check.ts';

const OUTPUT_LINES = 15;

function toFinding({ kind, name, line, reason, output, source, runs = [], newlyFails }: CheckResult): Finding {
  const tail = output.trimEnd().split('\n').slice(-OUTPUT_LINES).join('\n').replaceAll('```', "'''");
  // The output is in `why` already.
  const results = runs.map((run) => ({ ...run, output: '' }));
  return {
    priority: kind === 'build' || kind === 'test' ? 'P0' : 'P1',
    concern: 'bug',
    path: '',
    line: 0,
    endLine: 0,
    title: `The check \`${name}\` fails`,
    why: tail ? `${reason}\n\n\`\`\`\n${tail}\n\`\`\`` : reason,
    quote: '',
    fix: `Run it as given in ${source}, and mend what it reports.`,
    replacement: null,
    reproduction: null,
    question: false,
    foundBy: [name],
    evidence: {
      outcome: newlyFails ? 'regression' : 'fails',
      account: newlyFails ? 'The change brings this failure.' : 'It fails.',
      command: line,
      runs: results,
    },
  };
}

/** A check as a participant of a review. Only a failure that the change brought is a finding. */
export function checkContribution(result: CheckResult): Contribution {
  const { name, status, reason } = result;
  const findings = status === 'failed' ? [toFinding(result)] : [];
  const ending = status === 'skipped' ? 'skipped' : 'reviewed';
  return {
    name,
    kind: 'check',
    status: ending,
    reason,
    findings,
    ...(status === 'pre-existing' && { failsOnBothSides: true }),
  };
}

function failuresIn({ tests, checks = [] }: ChangeProof): CheckResult[] {
  const failed = { status: 'failed', newlyFails: true, source: 'the project' } as const;
  const failures = checks
    .filter(({ outcome }) => outcome === 'newly-failing')
    .map(({ name, command, details }): CheckResult => {
      const runs = [
        { side: 'base', result: 'without these complaints', output: '' },
        { side: 'change', result: 'fails', output: '' },
      ] as const;
      const reason = 'It has complaints that it does not have on the base.';
      return { ...failed, kind: 'lint', name, line: command, reason, output: details.join('\n'), runs: [...runs] };
    });
  if (!tests?.newFailures.length) return failures;
  const { command, before, after, newFailures } = tests;
  const reason = `Tests fail that do not on the base: ${truncate(newFailures.join(', '), 300)}.`;
  const runs = [evidenceRun('base', before), evidenceRun('change', after)];
  const { line } = command;
  return [{ ...failed, kind: 'test', name: line, line, reason, output: after.output, runs }, ...failures];
}

/** The proof may see what the checks do not: a suite that no CI file names, or a red check that got worse. */
export function withFailuresOfProof(results: CheckResult[], proof: ChangeProof | undefined): CheckResult[] {
  const failures = proof ? failuresIn(proof) : [];
  const merged = results.map((result) => {
    const failure = failures.find(({ line }) => line === result.line);
    // A check's own run compares tests by name, but other complaints only by the exit code.
    const saysLess = result.status === 'skipped' || (result.status === 'pre-existing' && result.kind !== 'test');
    if (!failure || !saysLess) return result;
    return { ...failure, name: result.name, source: result.source };
  });
  return [...merged, ...failures.filter(({ line }) => !results.some((result) => result.line === line))];
}
