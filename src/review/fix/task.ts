import { listed, quoted, sections } from '../../agent/loop/template.ts';
import type { TrackedFinding } from '../../domain/review/finding.ts';
import type { FixAttempt, FixCheck } from '../../domain/review/fix.ts';
import { excerpt } from '../../domain/text.ts';
import { describeChange } from '../briefings/change.ts';
import type { ReviewServices } from '../context.ts';
import { loadReviewWithCode } from '../loaded-review.ts';
import type { Fix } from './load-fix.ts';

const DIFF_LIMIT = 60_000;

function describeFinding(finding: TrackedFinding): string {
  const { number, priority, title, path, line, why, quote, fix, replacement, reproduction, proven } = finding;
  const account = sections(
    path ? `${path}:${line}: ${title}` : title,
    why,
    quote && quoted('code', quote),
    fix && `Suggested fix: ${fix}`,
    replacement && quoted('suggested_code', replacement),
    proven && reproduction && quoted('reproduction_that_must_pass', JSON.stringify(reproduction)),
  );
  return `### Finding ${number} (${priority})\n\n${quoted('finding', account)}`;
}

/** What the fixer and its validator both need: the change as reviewers saw it, and the findings. */
export async function describeWork(services: ReviewServices, { review, findings }: Fix): Promise<string> {
  const { background, plan, code } = await loadReviewWithCode(services, review.id);
  const paths = plan.packets.flat().filter((path) => findings.some((finding) => finding.path === path));
  const change = await describeChange(review, background, code.files, paths);
  return sections(change, '## Findings', ...findings.map(describeFinding));
}

export function describeAttempt({ resolutions, diff }: FixAttempt): string {
  const notes = resolutions.map(({ number, outcome, note }) => `Finding ${number}, ${outcome}: ${note}`);
  return sections(quoted('resolutions', notes.join('\n')), diff && quoted('fix_diff', excerpt(diff, DIFF_LIMIT)));
}

export function describeChecks({ doubts }: FixAttempt, checks: FixCheck[]): string {
  const results = checks.map(({ name, status, reason }) => `${name}: ${status}. ${reason}`.trim());
  return sections(listed('Checks:', results) || 'No check was run.', listed('Look closely at these:', doubts));
}
