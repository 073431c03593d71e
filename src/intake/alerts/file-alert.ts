import { selectProject } from '../../config/select-project.ts';
import type { Relapse } from '../../domain/after-merge.ts';
import { type Alert, type AlertAction, laneOf } from '../../domain/delivery.ts';
import { RetryLaterError } from '../../domain/errors.ts';
import { firingOf } from '../../domain/release.ts';
import { isClosed, type Ticket } from '../../domain/ticket.ts';
import type { Tracker } from '../../integrations/tracker/tracker.ts';
import { URGENCY } from '../../integrations/webhook/severity.ts';
import type { Services } from '../../services/services.ts';
import type { AlertTicket } from '../../store/deliveries.ts';
import { digest } from '../../text/digest.ts';
import type { IntakeServices } from '../context.ts';
import { weighAfterFix } from './after-fix.ts';
import { repeatNote, resolvedNote, ticketBody, ticketTitle, traceNote, undeployedNote } from './wording.ts';

export type RecordRelapse = (services: Services, incidentId: string, relapse: Relapse) => Promise<void>;

const TRACE_WAIT_MS = 5000;

function keyOf(action: AlertAction, ...parts: string[]): string {
  return `alert-${digest(JSON.stringify([laneOf(action), ...parts]))}`;
}

/** The alert with its trace, if one comes in time: a ticket cannot be rewritten, and a run reads it only once. */
async function withTrace({ store }: IntakeServices, action: AlertAction, receivedAt: string): Promise<Alert> {
  if (!action.alert.traceMayFollow) return action.alert;
  for (const { action: later } of await store.deliveries.waitingWith(action)) {
    if (later.kind === 'alert' && later.alert.trace) return later.alert;
  }
  const wait = Date.parse(receivedAt) + TRACE_WAIT_MS - Date.now();
  if (wait > 0) throw new RetryLaterError("Waiting for the issue's stack trace.", wait);
  return action.alert;
}

/** An alert's ticket gets one run, and one more `after` each fix that did not hold, however often this is called. */
async function ensureRun(
  { store }: IntakeServices,
  action: AlertAction,
  ticket: Ticket,
  after?: string,
): Promise<void> {
  if (!action.investigate) return;
  await store.deliveries.enqueue({
    key: keyOf(action, 'run', ticket.id, ...(after ? [after] : [])),
    source: action.alert.source,
    action: {
      kind: 'investigate',
      project: action.project,
      ticket: ticket.id,
      complaint: `${ticket.title}\n\n${ticket.body}`,
      via: 'alert',
      severity: URGENCY[action.alert.severity].run,
    },
  });
}

async function openTicket(
  services: IntakeServices,
  tracker: Tracker,
  action: AlertAction,
  alert: Alert,
  receivedAt: string,
): Promise<string> {
  const ticket = await tracker.ensureTicket({
    key: keyOf(action, action.alert.episode),
    title: ticketTitle(alert),
    body: ticketBody(alert),
    kind: 'bug',
    priority: URGENCY[alert.severity].ticket,
    labels: ['alert', alert.source],
    creator: { name: alert.source, kind: 'agent' },
  });
  await services.store.deliveries.setFiring(action.project, ticket.id, firingOf(alert, receivedAt));
  await ensureRun(services, action, ticket);
  const filed = { ticket: ticket.id, episode: alert.episode, hasTrace: alert.trace !== null };
  await services.store.deliveries.setAlertTicket(action, filed);
  return `Opened ticket ${ticket.id}.`;
}

/** Keeps the latest firing for the ticket's next run. Of Sentry's two messages about one, only one has the release. */
async function keepFiring(
  { store }: IntakeServices,
  { project, alert }: AlertAction,
  known: AlertTicket,
  receivedAt: string,
): Promise<void> {
  const firing = firingOf(alert, receivedAt);
  if (alert.episode === known.episode && firing.releases.length === 0) return;
  await store.deliveries.setFiring(project, known.ticket, firing);
}

function newsIn(alert: Alert, known: AlertTicket): string | null {
  if (alert.status === 'resolved') return resolvedNote(alert);
  if (alert.trace && !known.hasTrace) return traceNote(alert);
  return alert.episode === known.episode ? null : repeatNote(alert);
}

/** Keeps one open ticket for a fingerprint, and says what it did. Two calls for one fingerprint must not overlap. */
export async function fileAlert(
  services: Services,
  action: AlertAction,
  receivedAt: string,
  recordRelapse: RecordRelapse,
): Promise<string> {
  const { settings, store, projects } = services;
  const { alert } = action;
  const project = selectProject(settings.config, { project: action.project }, settings.home);
  const known = await store.deliveries.alertTicket(action);
  const tracker = await projects.tracker(project, known?.ticket);
  const ticket = known && (await tracker.find(known.ticket));

  const isOver = !ticket || (isClosed(ticket.status) && alert.episode !== known?.episode);
  const opens = alert.status === 'firing' && isOver;
  const whole = opens ? await withTrace(services, action, receivedAt) : alert;
  if (opens) {
    const fixed = ticket?.status === 'done' && (await weighAfterFix(services, project, ticket.id, whole));
    if (!fixed || !known) return openTicket(services, await projects.tracker(project), action, whole, receivedAt);
    if (fixed.kind === 'undeployed') {
      const key = keyOf(action, fixed.incidentId, fixed.release);
      await tracker.ensureNote(ticket.id, { key, text: undeployedNote(alert, fixed.release) });
      return `The release lacks the merged fix of ticket ${ticket.id}.`;
    }
    // Stored before the ticket opens, so that a repeat after a kill still starts the next run.
    known.after = fixed.incidentId;
    await store.deliveries.setAlertTicket(action, known);
    await recordRelapse(services, fixed.incidentId, { detail: fixed.detail, incident: null });
    await tracker.update(ticket.id, { status: 'open' });
    ticket.status = 'open';
  }
  if (!known || !ticket) return 'The alert is resolved, and had no ticket.';

  const text = newsIn(alert, known);
  if (text) await tracker.ensureNote(ticket.id, { key: keyOf(action, alert.episode, text), text });
  if (alert.status === 'firing' && !isClosed(ticket.status)) {
    await keepFiring(services, { ...action, alert: whole }, known, receivedAt);
    await ensureRun(services, action, ticket, known.after);
    const hasTrace = known.hasTrace || alert.trace !== null;
    await store.deliveries.setAlertTicket(action, { ...known, episode: alert.episode, hasTrace });
  }
  return text ? `Noted on ticket ${ticket.id}.` : `Ticket ${ticket.id} has it already.`;
}
