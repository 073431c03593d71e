import type { Contribution, Finding } from '../../domain/review/finding.ts';
import type { CheckResult } from './project-check.ts';

const OUTPUT_LINES = 15;

function toFinding({ kind, name, reason, output, source }: CheckResult): Finding {
  const tail = output.trimEnd().split('\n').slice(-OUTPUT_LINES).join('\n').replaceAll('```', "'''");
  return {
    priority: kind === 'build' || kind === 'test' ? 'P0' : 'P1',
    concern: 'bug',
    path: '',
    line: 0,
    endLine: 0,
    title: `The check \`${name}\` fails`,
    why: tail ? `${reason}\n\n\`\`\`\n${tail}\n\`\`\`` : reason,
    quote: '',
    fix: `Run it as ${source} has it, and mend what it reports.`,
    replacement: null,
    reproduction: null,
    question: false,
    foundBy: [name],
  };
}

/** A check as a participant of a review. Only a failure that the change brought is a finding. */
export function checkContribution(result: CheckResult): Contribution {
  const { name, status, reason } = result;
  const findings = status === 'failed' ? [toFinding(result)] : [];
  return { name, kind: 'check', status: status === 'skipped' ? 'skipped' : 'reviewed', reason, findings };
}
