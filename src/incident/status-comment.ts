import { messageOf, UsageError } from '../domain/errors.ts';
import type { Tracker } from '../integrations/tracker/tracker.ts';
import { type RunState, renderRunState } from '../render/ticket-note.ts';
import { loadCaseFile } from './case-file.ts';
import type { IncidentServices } from './context.ts';

/** An incident has one comment on its ticket, from its claim to its last outcome. */
function keyOf(incidentId: string): string {
  return `status-${incidentId}`;
}

/** Shows on the ticket how far the run is. It only tells people, so a failure is noted and holds nothing up. */
export async function showRunState(services: IncidentServices, incidentId: string, state: RunState): Promise<void> {
  const { store, projects, redact } = services;
  const { project, ticket, tracked } = (await store.incidents.get(incidentId)).incident;
  if (!ticket || !tracked) return;
  const file = await loadCaseFile(store, incidentId);
  // A revision of the pull request runs the same steps, and must not write over the outcome.
  if (file.finishedAt) return;
  try {
    const tracker = await projects.tracker(project, ticket);
    await tracker.putNote(ticket, { key: keyOf(incidentId), text: redact(renderRunState(file, state)) });
  } catch (error) {
    const text = `The ticket's comment could not be updated. ${redact(messageOf(error))}`;
    await store.events.add(incidentId, { actor: 'tracker', text });
  }
}

/** A tracker may let an account comment but not edit, as Jira can. The outcome then gets a comment, once for `key`. */
export async function showOutcome(
  tracker: Tracker,
  { id, ticket }: { id: string; ticket: string },
  note: { key: string; text: string },
): Promise<void> {
  try {
    await tracker.putNote(ticket, { ...note, key: keyOf(id) });
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    await tracker.ensureNote(ticket, note);
  }
}
