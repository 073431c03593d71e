import { briefAgent } from '../../agent/loop/brief-agent.ts';
import type { Form } from '../../agent/loop/form.ts';
import { quoted, renderTask, sections } from '../../agent/loop/template.ts';
import type { AgentRef } from '../../domain/agent-run.ts';
import { type FixPass, requireFixable } from '../../domain/review/fix.ts';
import { diffTrees } from '../../workspace/git/trees.ts';
import { readOnly, termsOf } from '../briefings/assignment.ts';
import type { ReviewContext } from '../context.ts';
import { fixesForm, fixVerdictForm } from './forms.ts';
import { attemptOf, loadFix, treeWith } from './load-fix.ts';
import { describeAttempt, describeChecks, describeWork } from './task.ts';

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
  const terms = await termsOf(context.store, review, requireFixable(review));
  return briefAgent(context, {
    ...terms,
    runId: id,
    key: `${job.agent}-${pass}`,
    pass,
    definition: job.form === fixesForm ? definition : readOnly(definition),
    orders: await renderTask(job.template, { background: await describeWork(context, fix), ...job.values }),
    form: job.form,
    patch: await diffTrees(await context.projects.mirrorAt(terms), terms.base, await treeWith(context, fix, job.diff)),
  });
}

/** A later pass goes on from the attempt before it. */
export async function briefFixer(context: ReviewContext, { id, pass }: FixPass): Promise<AgentRef> {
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
  return brief(
    context,
    { id, pass },
    { agent: 'fixer', form: fixesForm, template: 'fix', values: { retry }, diff: last?.diff },
  );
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
