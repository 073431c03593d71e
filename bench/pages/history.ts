import type { CaseFile, Verdict } from '../../src/domain/case-file.ts';
import type { Services } from '../../src/services/services.ts';
import { shippedCase } from '../../test/support/case-file.ts';
import { storeAgent, storeCase, storeReview, storeTicket } from '../../test/support/stored-runs.ts';

const SPAN_MS = 30 * 86_400_000;
const RUNNING = 3;
const VERDICTS: Verdict[] = [
  'validated',
  'validated',
  'validated',
  'conditional',
  'rejected',
  'inconclusive',
  'validated',
];

function caseAt(index: number, count: number): CaseFile {
  const opened = Date.now() - (SPAN_MS * (count - index)) / (count + 1);
  const file = shippedCase();
  const id = `inc-${index}`;
  const verdict = VERDICTS[index % VERDICTS.length];
  const complaint = index === 0 ? 'The oldest complaint.' : file.incident.complaint;
  return {
    ...file,
    incident: {
      ...file.incident,
      id,
      name: id,
      ticket: `WR-${index + 1}`,
      complaint,
      openedAt: new Date(opened).toISOString(),
    },
    judgement: { ...file.judgement, verdict },
    shipment: verdict === 'validated' ? file.shipment : null,
    finishedAt: index < count - RUNNING ? new Date(opened + 60_000 * (2 + (index % 5))).toISOString() : null,
  };
}

/**
 * Each incident comes with its ticket, its document and an agent's run, and every second one with a review. They all
 * lie within the 30 days that the charts cover, which is the hardest case for those.
 */
export async function fillStore(services: Services, count: number): Promise<void> {
  const { store } = services;
  for (let index = 0; index < count; index++) {
    const file = caseAt(index, count);
    const { id, title, openedAt } = file.incident;
    await storeTicket(store, id, { title });
    await storeCase(services, file);
    await storeAgent(store, { runId: id, at: openedAt });
    if (index % 2 === 0) await storeReview(store, { id: `rev-${index}`, openedAt });
  }
}
