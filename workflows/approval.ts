import {
  allHandlersFinished,
  CancellationScope,
  condition,
  defineSignal,
  log,
  patched,
  setHandler,
} from '@temporalio/workflow';
import type { Decision } from '../src/domain/case-file.ts';
import { APPROVAL_HOURS } from '../src/domain/shipping.ts';
import { interruptShipper } from './cancellation.ts';
import { causeOf, refusal } from './policy.ts';
import { runShipper } from './ship.ts';
import { localSteps, settle, steps } from './steps.ts';

/** Either may carry nothing, a reason as a bare string, or the details. */
type Remark = [({ by?: string; reason?: string; tree?: string } | string)?];
export const approveSignal = defineSignal<Remark>('approve');
export const rejectSignal = defineSignal<Remark>('reject');

const EXPIRED: Decision = { outcome: 'expired', by: null, reason: null };

function decisionOf(outcome: Decision['outcome'], [remark]: Remark): Decision {
  const { by, reason, tree } = typeof remark === 'string' ? { reason: remark } : (remark ?? {});
  const decision = { outcome, by: String(by ?? 'operator'), reason: reason ? String(reason) : null };
  return tree ? { ...decision, tree: String(tree) } : decision;
}

function listen(hear: (decision: Decision) => void | Promise<void>): void {
  setHandler(approveSignal, (...remark) => hear(decisionOf('approved', remark)));
  setHandler(rejectSignal, (...remark) => hear(decisionOf('rejected', remark)));
}

/** Waits for a person's word on a fix, until a deadline. Approval ships it, and a rejection can still stop that. */
export async function approval(request: { incidentId: string; hours?: number }): Promise<Decision> {
  const said: Decision[] = [];
  listen((decision) => void said.push(decision));
  const incidentId = await localSteps.requireIncident(request).catch(refusal);
  const waitMs = Math.ceil((Number(request.hours) || APPROVAL_HOURS) * 3_600_000);
  let decision = await firstThatCounts(incidentId, said, waitMs);
  if (!decision.counts) return decision.said;

  // Later words are recorded as they come, and carried out one after another.
  let carriedOut = carryOut(incidentId, decision.said);
  const hearLater = async (later: Decision): Promise<void> => {
    if (!patched('later-decisions') || !(await localSteps.recordDecision(incidentId, later))) return;
    decision = { said: later, counts: true };
    carriedOut = carriedOut.then(() => carryOut(incidentId, later));
    await Promise.all([carriedOut, later.outcome === 'rejected' && interruptShipper(incidentId)]);
  };
  listen(hearLater);
  await Promise.all([carriedOut, ...said.map(hearLater)]);
  await CancellationScope.nonCancellable(() => condition(allHandlersFinished));
  return decision.said;
}

/** A refusal ends the wait, unless there is more to hear. */
async function firstThatCounts(
  incidentId: string,
  waiting: Decision[],
  waitMs: number,
): Promise<{ said: Decision; counts: boolean }> {
  const deadline = Date.now() + waitMs;
  await condition(() => waiting.length > 0, waitMs);
  for (;;) {
    const said = waiting.shift() ?? EXPIRED;
    const counts = await localSteps.recordDecision(incidentId, said);
    // Whoever named the wrong fix needs this workflow to name the right one.
    const mayTryAgain = said.tree !== undefined && deadline > Date.now();
    if (counts || (waiting.length === 0 && !mayTryAgain) || !patched('later-decisions')) return { said, counts };
    if (waiting.length === 0) await condition(() => waiting.length > 0, deadline - Date.now());
  }
}

async function carryOut(incidentId: string, { outcome }: Decision): Promise<void> {
  const approved = outcome === 'approved';
  if (approved) await runShipper({ incidentId });
  await CancellationScope.nonCancellable(async () => {
    await settle(incidentId);
    if (approved) await steps.reportShipment(incidentId).catch((error) => log.warn(causeOf(error)));
  });
}
