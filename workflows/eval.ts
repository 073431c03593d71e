import {
  CancellationScope,
  executeChild,
  isCancellation,
  proxyActivities,
  setCurrentDetails,
  uuid4,
} from '@temporalio/workflow';
import type { EvalActivities } from '../activities/eval.ts';
import { type Eval, type EvalRunRef, evalRunId } from '../src/domain/eval/eval.ts';
import type { EvalRequest } from '../src/domain/eval/request.ts';
import { workflowIds } from '../src/domain/workflow-ids.ts';
import { allOf } from './all-of.ts';
import { incident, windUp } from './incident.ts';
import { causeOf, refusal, STEP } from './policy.ts';
import { severalAtOnce } from './review/fan-out.ts';
import { review } from './review/review.ts';

type Plan = Omit<Eval, 'project'>;

const steps = proxyActivities<EvalActivities['regular']>(STEP);

/** Less than this buys no model call. */
const LEAST_DOLLARS = 0.01;
/** Asked to stop, a child still leaves the queue and writes its document. */
const CHILD = { parentClosePolicy: 'REQUEST_CANCEL' } as const;

/** A repository goes in; how well each model does on its past bugs comes out. The results are in the store. */
export async function evaluate(request?: EvalRequest): Promise<{ id: string }> {
  const plan = await steps.openEval(request, { id: request?.id ?? uuid4().slice(0, 8) }).catch(refusal);
  const close = (failure: string | null): Promise<void> =>
    CancellationScope.nonCancellable(() => steps.closeEval(plan.id, failure));
  try {
    setCurrentDetails(`Eval ${plan.id}: mining`);
    await mine(plan);
    const cases = await steps.chooseCases(plan.id);
    setCurrentDetails(`Eval ${plan.id}: running the cases`);
    if (plan.mode !== 'list') await runCases(plan, cases);
  } catch (error) {
    await close(causeOf(error));
    throw error;
  }
  await close(null);
  return { id: plan.id };
}

async function mine({ id: evalId, candidates, wanted, parallel }: Plan): Promise<void> {
  const tryCommit = (commit: string): Promise<boolean> =>
    steps.mineCommit({ evalId, commit }).catch((error) => {
      if (isCancellation(error)) throw error;
      return steps.recordUnmined({ evalId, commit }, causeOf(error));
    });
  const waiting = [...candidates];
  for (let found = 0; found < wanted && waiting.length > 0; ) {
    const batch = waiting.splice(0, Math.min(parallel, wanted - found));
    found += (await allOf(batch.map(tryCommit))).filter(Boolean).length;
  }
}

/** Each run sets its share of the budget aside before it starts, so that runs side by side cannot spend it twice. */
async function runCases(plan: Plan, cases: number): Promise<void> {
  const { id: evalId, models, budget, parallel } = plan;
  // Case by case, so that the models have met the same bugs when the budget ends.
  const runs = Array.from({ length: cases }, (_, at) => models.map((_, model) => ({ evalId, case: at, model }))).flat();
  let left = budget.dollars;
  let waiting = runs.filter(({ model }) => models[model]).length;
  let running = 0;
  const start = async (ref: EvalRunRef): Promise<unknown> => {
    if (!models[ref.model]) return runCase(plan, ref, budget.dollarsEach);
    const share = Math.min(budget.dollarsEach, left / Math.min(parallel - running, waiting));
    waiting--;
    if (share < LEAST_DOLLARS) {
      return steps.recordUngraded(ref, { outcome: 'over-budget', detail: 'The budget was spent: raise --budget.' });
    }
    left -= share;
    running++;
    const cost = await runCase(plan, ref, share);
    running--;
    left += share - cost;
  };
  await severalAtOnce(runs, start, parallel);
}

/** Returns what it cost. */
async function runCase({ mode }: Plan, ref: EvalRunRef, share: number): Promise<number> {
  const id = evalRunId(ref);
  try {
    const options = { ...CHILD, workflowId: await steps.openEvalRun(ref, share) };
    if (mode === 'reviews') await executeChild(review, { ...options, args: [{ id }] });
    else await investigate(id, options);
    return await steps.gradeEvalRun(ref, share);
  } catch (error) {
    const ungraded = { outcome: 'not-run', detail: causeOf(error) } as const;
    const cost = await CancellationScope.nonCancellable(() => steps.recordUngraded(ref, ungraded));
    if (CancellationScope.current().consideredCancelled) throw error;
    return cost;
  }
}

/** The incident is stored already, so its request only has to be valid. */
async function investigate(id: string, options: typeof CHILD & { workflowId: string }): Promise<void> {
  try {
    await executeChild(incident, { ...options, args: [{ id, complaint: 'A case of an eval' }] });
  } catch (error) {
    // One that was terminated would hold its place in the queue for ever.
    await CancellationScope.nonCancellable(() =>
      executeChild(windUp, { workflowId: workflowIds.windUp(id), args: [{ incidentId: id }] }),
    );
    throw error;
  }
}
