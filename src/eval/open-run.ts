import { isDailyBudgetSpent } from '../agent/loop/brief-agent.ts';
import { UsageError } from '../domain/errors.ts';
import { blindProject } from '../domain/eval/blind-run.ts';
import { type Eval, type EvalCase, type EvalRunRef, evalRunId } from '../domain/eval/eval.ts';
import type { Project } from '../domain/project.ts';
import type { Reproduction } from '../domain/reproduction.ts';
import { shortSha } from '../domain/text.ts';
import { workflowIds } from '../domain/workflow-ids.ts';
import { WHOLE_COMMAND } from '../evidence/change-proof/judge-tests.ts';
import { reproductionOf } from '../evidence/change-proof/prove-change.ts';
import { splitChange } from '../evidence/change-proof/split-change.ts';
import { withoutParameters } from '../evidence/failing-tests/test-status.ts';
import { testCommand } from '../evidence/run-suite.ts';
import { ensureIncident } from '../incident/intake.ts';
import { ensureReview } from '../review/open-review.ts';
import type { Services } from '../services/services.ts';

/** One case with one model. */
export interface EvalRun {
  id: string;
  mode: Eval['mode'];
  budget: Eval['budget'];
  bug: EvalCase;
  model: string | null;
  /** With the commands that the case was mined with. */
  project: Project;
  /** The same, as its incident or review knows it. */
  blind: Project;
}

export async function loadEvalRun({ store }: Services, ref: EvalRunRef): Promise<EvalRun> {
  const { mode, budget, models, project: asked } = await store.evals.get(ref.evalId);
  const bug = (await store.records.get(ref.evalId, 'eval-cases'))?.[ref.case];
  if (!bug) throw new Error(`The store has lost a case of eval ${ref.evalId}.`);
  const id = evalRunId(ref);
  const project = { ...asked, setup: bug.setup ?? undefined, test: bug.test ?? undefined };
  const commit = (mode === 'reviews' && bug.cause?.commit) || bug.parent;
  const blind = blindProject(project, { evalId: ref.evalId, runId: id, commit });
  return { id, mode, budget, bug, model: models[ref.model] ?? null, project, blind };
}

async function hiddenTestsAsReproduction(
  { projects }: Services,
  { id, project, bug }: EvalRun,
): Promise<Reproduction | null> {
  const workspaces = await projects.workspaces({ runId: id, project, base: bug.commit });
  const command = await testCommand(workspaces, bug.parent);
  if (!command) return null;
  const reproduction = reproductionOf(command.line, await splitChange(workspaces.mirror, bug.parent, bug.commit));
  const names = new Set(bug.tests.filter((name) => name !== WHOLE_COMMAND).map(withoutParameters));
  const tests = [...names].map((name) => ({ name }));
  return { ...reproduction, author: command.author, ...(tests.length > 0 && { tests }) };
}

/** Stores the incident or the review of one case, and returns the id for the workflow that is to run it. */
export async function openEvalRun(services: Services, ref: EvalRunRef, dollars: number): Promise<string> {
  const run = await loadEvalRun(services, ref);
  const { id, bug, model, blind: project } = run;
  if (model && (await isDailyBudgetSpent(services))) {
    throw new UsageError("Today's spend has reached limits.dailyDollars: raise it, or wait for midnight UTC.");
  }
  await services.store.evals.addRun(ref.evalId, id);
  const isReview = run.mode === 'reviews';
  const workflowId = isReview ? workflowIds.review(id) : workflowIds.incident('eval', id);
  if (isReview) {
    const request = { targets: project.blind && [project.blind.commit] };
    await ensureReview(services, request, { id, workflowId }, { project, model, dollars, reproduction: null });
  } else {
    const reproduction = model ? null : await hiddenTestsAsReproduction(services, run);
    const request = { complaint: bug.complaint, slug: `case-${id}`, ship: false };
    await ensureIncident(services, { id, workflowId, request, blind: { project, model, dollars, reproduction } });
  }
  const text = `${shortSha(bug.commit)} runs with ${model ?? 'no model'} as ${isReview ? 'review' : 'incident'} ${id}.`;
  await services.store.events.add(ref.evalId, { actor: 'eval', text });
  return workflowId;
}
