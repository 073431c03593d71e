import { condition, defineSignal, log, setHandler } from '@temporalio/workflow';
import type { Decision } from '../src/domain/case-file.ts';
import { APPROVAL_HOURS } from '../src/domain/shipping.ts';
import { causeOf, refusal } from './policy.ts';
import { runShipper } from './ship.ts';
import { localSteps, settle, steps } from './steps.ts';

/** Either may carry nothing, a reason as a bare string, or both details. */
type Remark = [({ by?: string; reason?: string } | string)?];
export const approveSignal = defineSignal<Remark>('approve');
export const rejectSignal = defineSignal<Remark>('reject');

function decisionOf(outcome: Decision['outcome'], [remark]: Remark): Decision {
  const { by, reason } = typeof remark === 'string' ? { by: undefined, reason: remark } : (remark ?? {});
  return { outcome, by: String(by ?? 'operator'), reason: reason ? String(reason) : null };
}

/** Waits for a person's word on a fix, until a deadline. Approval ships it. */
export async function approval(request: { incidentId: string; hours?: number }): Promise<Decision> {
  const said: Decision[] = [];
  setHandler(approveSignal, (...remark) => void said.push(decisionOf('approved', remark)));
  setHandler(rejectSignal, (...remark) => void said.push(decisionOf('rejected', remark)));
  const incidentId = await localSteps.requireIncident(request).catch(refusal);

  await condition(() => said.length > 0, Math.ceil((Number(request.hours) || APPROVAL_HOURS) * 3_600_000));
  const [decision = { outcome: 'expired', by: null, reason: null }] = said;
  if (await localSteps.recordDecision(incidentId, decision)) {
    const approved = decision.outcome === 'approved';
    if (approved) await runShipper({ incidentId });
    await settle(incidentId);
    if (approved) await steps.reportShipment(incidentId).catch((error) => log.warn(causeOf(error)));
  }
  return decision;
}
