// The one point that decides between a person's stop and the push: whichever takes the incident's lock first wins.
import type { CaseFile, Decision, Remark, Shipment } from '../domain/case-file.ts';
import { whyNotCancel, whyNotDecide, whyStopped } from '../domain/decisions.ts';
import { type Declined, declined, needsApproval, whyNoFix } from '../domain/shipping.ts';
import { truncate } from '../domain/text.ts';
import type { RecordStore } from '../store/records.ts';
import { GATE_RECORDS, gateOf, loadCaseFile } from './case-file.ts';
import type { IncidentServices, IncidentStores } from './context.ts';

const DECIDED = {
  approved: 'Approved the fix.',
  rejected: 'Rejected the fix.',
  expired: 'Nobody approved the fix in time.',
};

/** Runs `act` under the incident's lock, with the gate as it then is. It may use no store but `records`. */
export async function atGate<T>(
  store: IncidentStores,
  id: string,
  act: (file: CaseFile, records: RecordStore) => Promise<T>,
): Promise<T> {
  const file = await loadCaseFile(store, id);
  return store.records.locked(id, async (records) =>
    act({ ...file, ...gateOf(await records.latestOf(id, [...GATE_RECORDS])) }, records),
  );
}

function cleaned<Said extends Remark>({ redact }: IncidentServices, said: Said): Said {
  const { by, reason } = said;
  return { ...said, by: by && truncate(by, 80), reason: reason && redact(truncate(reason, 2000)) };
}

function tell({ store }: IncidentServices, id: string, text: string, { by, reason }: Remark, occasion = '') {
  return store.events.add(id, { actor: by ?? 'approval', text: reason ? `${text} ${reason}` : text, occasion });
}

/** Records a decision, or returns why it does not count. Of two that agree, the first stays on record. */
export async function decide(services: IncidentServices, id: string, given: Decision): Promise<string | null> {
  const decision = cleaned(services, given);
  const { outcome } = decision;
  const refusal = await atGate(services.store, id, async (file, records) => {
    const isAwaited = needsApproval(file) && !file.shipping && file.shipment?.outcome !== 'shipped';
    if (outcome === 'expired' && !isAwaited) return 'The fix awaits no approval.';
    const obstacle = whyNotDecide(file, decision);
    if (obstacle) return obstacle;
    if (file.decision?.outcome !== outcome) await records.put(id, 'decision', decision);
    // An approval is of the incident's own fix, so its shipper must not repeat an earlier order to ship an edit.
    if (outcome === 'approved' && !file.shipping) await records.put(id, 'ship-request', { incidentId: id });
    if (file.shipping !== 'pushing') await records.put(id, 'shipping', outcome === 'approved' ? 'asked' : null);
    return null;
  });
  if (!refusal) await tell(services, id, DECIDED[outcome], decision);
  return refusal;
}

/** Records a cancellation, or returns why it does not count. */
export async function cancel(
  services: IncidentServices,
  id: string,
  given: Remark,
  shipperRuns: boolean,
): Promise<string | null> {
  const remark = cleaned(services, given);
  const { refusal, isNew } = await atGate(services.store, id, async (file, records) => {
    const refusal = whyNotCancel(file, shipperRuns);
    if (refusal || file.cancelled) return { refusal, isNew: false };
    await records.put(id, 'cancelled', true);
    await records.put(id, 'cancelled-by', remark);
    await records.put(id, 'shipping', null);
    return { refusal, isNew: true };
  });
  if (isNew) await tell(services, id, 'Cancelled the run.', remark, new Date().toISOString());
  return refusal;
}

/** A person's order to ship. It lifts an earlier cancellation if there is something to ship, and never a rejection. */
export async function askToShip(records: RecordStore, file: CaseFile, edited: boolean): Promise<void> {
  const { id } = file.incident;
  if (file.shipment?.outcome === 'shipped' || file.shipping) return;
  if (file.cancelled && !edited && whyNoFix(file)) return;
  if (file.cancelled) await records.put(id, 'cancelled', false);
  await records.put(id, 'shipping', 'asked');
}

/** Lets the shipper go on to `stage`, unless a stop came first. From `pushing` on, every stop is refused as late. */
export function passGate(
  store: IncidentStores,
  id: string,
  stage: 'asked' | 'pushing',
  amended: boolean,
): Promise<Declined | null> {
  return atGate(store, id, async (file, records) => {
    if (file.shipment?.outcome === 'shipped') return null;
    const stop = whyStopped(file, amended);
    if (stop) return declined('precondition', stop);
    if (file.shipping !== 'pushing') await records.put(id, 'shipping', stage);
    return null;
  });
}

/** Ends an attempt, and returns its ending. One that a stop cut short ends with that stop, whichever step it was at. */
export function leaveGate(store: IncidentStores, id: string, ending: Shipment): Promise<Shipment> {
  return atGate(store, id, async (file, records) => {
    if (file.shipment?.outcome === 'shipped') return ending;
    const wasCutShort = ending.outcome === 'declined' && ending.reason === 'worktree-setup' && !file.shipping;
    const stop = wasCutShort && whyStopped(file);
    const shipment = stop ? declined('precondition', stop) : ending;
    await records.put(id, 'shipment', shipment);
    await records.put(id, 'shipping', null);
    return shipment;
  });
}
