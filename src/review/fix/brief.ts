import { onDuty } from '../../agent/definitions/duties.ts';
import { briefAgent } from '../../agent/loop/brief-agent.ts';
import type { Form } from '../../agent/loop/form.ts';
import { listed, quoted, renderTask, sections } from '../../agent/loop/template.ts';
import type { AgentRef } from '../../domain/agent-run.ts';
import type { TrackedFinding } from '../../domain/review/finding.ts';
import { type FixAttempt, type FixCheck, type FixPass, requireFixable } from '../../domain/review/fix.ts';
import { excerpt } from '../../domain/text.ts';
import { diffTrees } from '../../workspace/git/trees.ts';
import { commonAssignment } from '../briefings/assignment.ts';
import { describeChange } from '../briefings/change.ts';
import type { ReviewContext, ReviewServices } from '../context.ts';
import { loadReviewWithCode } from '../load-review.ts';
import { fixesForm, fixVerdictForm } from './forms.ts';
import { attemptOf, type Fix, loadFix, treeWith } from './load-fix.ts';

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
async function describeWork(services: ReviewServices, { review, findings }: Fix): Promise<string> {
  const { background, plan, code } = await loadReviewWithCode(services, review.id);
  const paths = plan.packets.flat().filter((path) => findings.some((finding) => finding.path === path));
  const change = await describeChange(review, background, code.files, paths);
  return sections(change, '## Findings', ...findings.map(describeFinding));
}

function describeAttempt({ resolutions, diff }: FixAttempt): string {
  const notes = resolutions.map(({ number, outcome, note }) => `Finding ${number}, ${outcome}: ${note}`);
  return sections(quoted('resolutions', notes.join('\n')), diff && quoted('fix_diff', excerpt(diff, DIFF_LIMIT)));
}

function describeChecks({ doubts }: FixAttempt, checks: FixCheck[]): string {
  const results = checks.map(({ name, status, reason }) => `${name}: ${status}. ${reason}`.trim());
  return sections(listed('Checks:', results) || 'No check was run.', listed('Look closely at these:', doubts));
}

interface Job {
  agent: string;
  form: Form;
  template: string;
  values: Record<string, string>;
  /** What its workspace holds on top of the reviewed code. */
  diff: string | undefined;
}

async function brief(context: ReviewContext, { id, pass }: FixPass, job: Job): Promise<AgentRef> {
  const fix = await loadFix(context.store, id);
  const { review } = fix;
  const definition = review.roster.find(({ name }) => name === job.agent);
  if (!definition) throw new Error(`Review ${review.id} has no agent called ${job.agent}.`);
  const common = await commonAssignment(context.store, review, requireFixable(review));
  return briefAgent(context, {
    ...common,
    runId: id,
    key: `${job.agent}-${pass}`,
    pass,
    definition: onDuty(definition),
    orders: await renderTask(job.template, { background: await describeWork(context, fix), ...job.values }),
    form: job.form,
    patch: await diffTrees(
      await context.projects.mirrorAt(common),
      common.base,
      await treeWith(context, fix, job.diff),
    ),
  });
}

/** A later pass goes on from the attempt before it. */
export async function briefFixer(context: ReviewContext, at: FixPass): Promise<AgentRef> {
  const { id, pass } = at;
  const { records } = context.store;
  const last = await records.get(id, 'fix-attempt', pass - 1);
  const objections = (await records.get(id, 'fix-objections', pass - 1)) ?? [];
  const retry = last
    ? sections(
        `## Attempt ${pass - 1} was turned back`,
        describeAttempt(last),
        ...objections.map((text) => quoted('objection', text)),
      )
    : '';
  return brief(context, at, { agent: 'fixer', form: fixesForm, template: 'fix', values: { retry }, diff: last?.diff });
}

export async function briefFixValidator(context: ReviewContext, at: FixPass): Promise<AgentRef> {
  const attempt = await attemptOf(context.store, at);
  const checks = (await context.store.records.get(at.id, 'fix-checks', at.pass)) ?? [];
  const values = { attempt: describeAttempt(attempt), checks: describeChecks(attempt, checks) };
  return brief(context, at, {
    agent: 'review-fix-validator',
    form: fixVerdictForm,
    template: 'validate-fix',
    values,
    diff: attempt.diff,
  });
}
