import { isDailyBudgetSpent } from '../../agent/loop/brief-agent.ts';
import { UsageError } from '../../domain/errors.ts';
import { blindProject } from '../../domain/eval/blind-run.ts';
import { type Eval, type EvalCase, type EvalRunRef, evalRunId } from '../../domain/eval/eval.ts';
import type { Project } from '../../domain/project.ts';
import { shortSha } from '../../domain/text.ts';
import { workflowIds } from '../../domain/workflow-ids.ts';
import { ensureReview } from '../../review/open-review.ts';
import type { Services, StepContext } from '../../services/services.ts';
import { ensureIncident } from '../intake.ts';
import { hiddenTestsAsReproduction } from './baseline.ts';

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

/** Stores the incident or the review of one case, and returns the id for the workflow that is to run it. */
export async function openEvalRun(services: StepContext, ref: EvalRunRef, dollars: number): Promise<string> {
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
    const reproduction = model
      ? null
      : await hiddenTestsAsReproduction(
          await services.projects.workspaces({ runId: id, project: run.project, base: bug.commit }),
          bug,
          services.signal,
        );
    const request = { complaint: bug.complaint, slug: `case-${id}`, ship: false };
    await ensureIncident(services, { id, workflowId, request, blind: { project, model, dollars, reproduction } });
  }
  const text = `${shortSha(bug.commit)} runs with ${model ?? 'no model'} as ${isReview ? 'review' : 'incident'} ${id}.`;
  await services.store.events.add(ref.evalId, { actor: 'eval', text });
  return workflowId;
}
