import { messageOf, UsageError } from '../domain/errors.ts';
import { projectSchema } from '../domain/project.ts';
import type { IncidentRequest } from '../domain/request.ts';
import type { Tracker } from '../integrations/tracker/tracker.ts';
import { type RunState, renderNotStarted, renderRunState } from '../render/ticket-note.ts';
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

/** Whoever labels a ticket gets no answer but its comment. If a later try starts the run, that writes over this. */
export async function showNotStarted(
  { settings, projects, redact, log }: IncidentServices,
  { id, project: name, ticket, via }: IncidentRequest & { id: string },
  reason: string,
): Promise<void> {
  if (!ticket || !name || !via || !['label', 'alert', 'comment'].includes(via)) return;
  try {
    // The project itself may be what is missing, and a built-in ticket needs only its name.
    const project = { ...(settings.config.projects[name] ?? projectSchema.parse({ repo: name })), name };
    const tracker = await projects.tracker(project, ticket);
    await tracker.putNote(ticket, { key: keyOf(id), text: redact(renderNotStarted(reason, project.repo)) });
  } catch (err) {
    log.warn({ err }, `Ticket ${ticket} could not be told why no run started.`);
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
