import { z } from 'zod';
import type { Decision } from '../domain/case-file.ts';
import { whyStopped } from '../domain/decisions.ts';
import { UsageError } from '../domain/errors.ts';
import { MAX_VALUE_CHARACTERS } from '../domain/limits.ts';
import { firstLine, truncate } from '../domain/text.ts';
import { loadCaseFile } from './case-file.ts';
import type { IncidentServices } from './context.ts';
import { cancel, decide } from './gate.ts';

const words = z.string().trim().min(1).max(MAX_VALUE_CHARACTERS);

/** From the Temporal UI, a note is most easily typed as a bare string. */
const noteSchema = z.union([
  words.transform((text) => ({ text, author: 'operator' })),
  z
    .object({ text: words, by: words.optional(), author: words.default('operator') })
    .transform(({ text, by, author }) => ({ text, author: by ?? author })),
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

/** A signal gets no answer, so its sender finds the refusal in the timeline. */
async function counts({ store }: IncidentServices, id: string, what: string, refusal: string | null): Promise<boolean> {
  if (refusal) await store.events.add(id, { actor: 'approval', text: `${what} was refused. ${refusal}` });
  return refusal === null;
}

/** Returns whether a decision that reached the workflow counts. A deadline never overrides a person. */
export async function recordDecision(services: IncidentServices, id: string, decision: Decision): Promise<boolean> {
  const refusal = await decide(services, id, decision);
  if (decision.outcome === 'expired') return refusal === null;
  const what = `The ${decision.outcome === 'approved' ? 'approval' : 'rejection'} by ${truncate(decision.by ?? 'operator', 80)}`;
  return counts(services, id, what, refusal);
}

/** Returns whether the cancellation of a workflow counts. */
export async function recordCancellation(
  services: IncidentServices,
  id: string,
  shipperRuns: boolean,
): Promise<boolean> {
  // A stop that is on record cancels the workflows itself, and that is no second stop.
  const file = await loadCaseFile(services.store, id);
  if (whyStopped(file, true)) return true;
  const by = file.stoodDown ? 'warroom' : 'operator';
  return counts(services, id, 'A cancellation', await cancel(services, id, { by, reason: null }, shipperRuns));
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
