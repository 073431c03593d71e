import { z } from 'zod';
import type { Decision } from '../domain/case-file.ts';
import { UsageError } from '../domain/errors.ts';
import { MAX_VALUE_CHARACTERS } from '../domain/limits.ts';
import { needsApproval, whyNotShip } from '../domain/shipping.ts';
import { firstLine, truncate } from '../domain/text.ts';
import { loadCaseFile } from './case-file.ts';
import type { IncidentServices } from './context.ts';

const words = z.string().trim().min(1).max(MAX_VALUE_CHARACTERS);

/** From the Temporal UI, a note is most easily typed as a bare string. */
const noteSchema = z.union([
  words.transform((text) => ({ text, author: 'operator' })),
  z.object({ text: words, author: words.default('operator') }),
]);

/** Adds a person's note. Agents that are at work get it at their next turn, and later ones at their first. */
export async function recordNote(
  { store, redact }: IncidentServices,
  incidentId: string,
  input: unknown,
  key: string,
): Promise<void> {
  const parsed = noteSchema.safeParse(input);
  if (!parsed.success) throw new UsageError(`A note must be text, of 1 to ${MAX_VALUE_CHARACTERS} characters.`);
  const note = { author: truncate(parsed.data.author, 80), text: redact(parsed.data.text) };
  await store.records.put(incidentId, 'note', note, key);
  await store.events.add(incidentId, {
    actor: note.author,
    text: `Note: ${truncate(firstLine(note.text), 200)}`,
    occasion: key,
  });
}

/** Returns whether the decision counts: none does after shipping, and a deadline never overrides a person. */
export async function recordDecision(
  { store, redact }: IncidentServices,
  incidentId: string,
  decision: Decision,
): Promise<boolean> {
  const file = await loadCaseFile(store, incidentId);
  if (file.shipment?.outcome === 'shipped' || whyNotShip(file, true)) return false;
  if (decision.outcome === 'expired' && !needsApproval(file)) return false;
  const reason = decision.reason && redact(truncate(decision.reason, 2000));
  await store.records.put(incidentId, 'decision', { ...decision, reason });
  const text = {
    approved: 'Approved the fix.',
    rejected: 'Rejected the fix.',
    expired: 'Nobody approved the fix in time.',
  }[decision.outcome];
  await store.events.add(incidentId, { actor: decision.by ?? 'approval', text: reason ? `${text} ${reason}` : text });
  return true;
}

/** The incident that a workflow's input names, by id or name. That input may have been typed into the Temporal UI. */
export async function requireIncident({ store }: IncidentServices, input: unknown): Promise<string> {
  const reference = z.object({ incidentId: z.string() }).safeParse(input).data?.incidentId;
  const found = reference && (await store.incidents.find(reference));
  if (found) return found.incident.id;
  throw new UsageError(
    'The input must name an incident, as in {"incidentId": "3f9a2c1b"}; "warroom incidents list" shows them.',
  );
}
