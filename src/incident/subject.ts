import type { OpenedIncident, Severity } from '../domain/case-file.ts';
import { whyStopped } from '../domain/decisions.ts';
import { UnavailableError, UsageError, WarroomError } from '../domain/errors.ts';
import { FAILING_TESTS } from '../domain/failing-tests.ts';
import { MAX_COMPLAINT_CHARACTERS } from '../domain/limits.ts';
import type { Project } from '../domain/project.ts';
import type { IncidentRequest } from '../domain/request.ts';
import { excerpt } from '../domain/text.ts';
import { NEEDS_WARROOM, type Ticket, type TicketPriority } from '../domain/ticket.ts';
import { onlyShippingFailed } from '../domain/ticket-outcome.ts';
import type { Workflows } from '../services/workflows.ts';
import type { StoredIncident } from '../store/incidents.ts';
import { digest } from '../text/digest.ts';
import { GATE_RECORDS, gateOf } from './case-file.ts';
import type { IncidentServices } from './context.ts';
import { isBeingShipped } from './live-shipper.ts';

/** What a new incident is about. */
export interface Subject {
  complaint: string;
  ticket: string | null;
  ticketUrl?: string | null;
  /** Of the ticket's body, to compare with a question's. */
  bodyDigest?: string;
  tracked: boolean;
  urgency?: Severity;
}

export interface Admitted extends StoredIncident {
  admission: OpenedIncident['admission'];
}

const URGENCY: Partial<Record<TicketPriority, Severity>> = { urgent: 'p0', high: 'p1' };

/** `unreadable`: the tracker is out of reach, but the request carries the ticket's text and can go on without it. */
async function findTicket(
  services: IncidentServices,
  project: Project,
  id: string,
  request: IncidentRequest,
): Promise<Ticket | 'unreadable' | null> {
  try {
    return await (await services.projects.tracker(project, id)).find(id);
  } catch (error) {
    if (!(error instanceof WarroomError) || !request.complaint) throw error;
    return 'unreadable';
  }
}

/** A webhook's copy of the ticket may be stale, whereas a person's own words add to it. */
function complaintOf({ complaint, via }: IncidentRequest, ticket: Ticket | null): string {
  const own = ticket && (via === 'label' || via === 'alert') ? '' : complaint;
  return excerpt([own, ticket?.title, ticket?.body].filter(Boolean).join('\n\n').trim(), MAX_COMPLAINT_CHARACTERS);
}

/** A finished incident is at work again while its fix ships. If Temporal cannot be asked, the store's word counts. */
async function isAtWork(
  { store }: IncidentServices,
  { incident: { id }, finishedAt }: StoredIncident,
  workflows?: Pick<Workflows, 'status'>,
): Promise<boolean> {
  if (!finishedAt) return true;
  if (!(await store.records.latest(id, 'shipping'))) return false;
  if (!workflows) return true;
  return isBeingShipped(workflows, id).catch((error: unknown) => {
    if (error instanceof UnavailableError) return true;
    throw error;
  });
}

/**
 * Close-out takes the label off, so a ticket that has it again was labelled again, and one that lacks it is being
 * delivered late. The tracker is asked only after the earlier run is known to be over, so no clock is involved.
 */
async function afterEarlierRun(
  services: IncidentServices,
  project: Project,
  earlier: StoredIncident,
  request: IncidentRequest,
): Promise<Admitted | null> {
  // An inbox file is a new complaint about the ticket, whatever its labels.
  if (request.via !== 'label' && (request.via !== 'sweep' || request.complaint)) return null;
  const { id, ticket } = earlier.incident;
  const now = await findTicket(services, project, ticket ?? '', request);
  if (request.via === 'label' && now && now !== 'unreadable' && !now.labels.includes(NEEDS_WARROOM))
    return { admission: 'ignored', ...earlier };
  const gate = gateOf(await services.store.records.latestOf(id, [...GATE_RECORDS]));
  return onlyShippingFailed(gate.shipment) && !whyStopped(gate) ? { admission: 'ship-again', ...earlier } : null;
}

/** What the request is about; or, if its ticket needs no new incident, the incident that it has. */
export async function readSubject(
  services: IncidentServices,
  project: Project,
  request: IncidentRequest,
  workflows?: Pick<Workflows, 'status'>,
): Promise<Subject | Admitted> {
  if (!request.ticket) return { complaint: complaintOf(request, null) || FAILING_TESTS, ticket: null, tracked: false };

  const found = await findTicket(services, project, request.ticket, request);
  const ticket = found === 'unreadable' ? null : found;
  if (!ticket && !request.complaint) {
    throw new UsageError(
      `${project.name} has no ticket ${request.ticket}: check its id, or give the complaint as well.`,
    );
  }
  const id = ticket?.id ?? request.ticket;
  const earlier = await services.store.incidents.ofTicket(project.name, id);
  if (earlier && (await isAtWork(services, earlier, workflows))) return { admission: 'joined', ...earlier };
  const settled = earlier && (await afterEarlierRun(services, project, earlier, request));
  const urgency = ticket ? URGENCY[ticket.priority] : undefined;
  return (
    settled ?? {
      complaint: complaintOf(request, ticket),
      ticket: id,
      ticketUrl: ticket?.url,
      bodyDigest: ticket ? digest(ticket.body) : undefined,
      tracked: found !== null,
      urgency,
    }
  );
}
