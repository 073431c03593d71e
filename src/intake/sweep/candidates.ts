import { messageOf } from '../../domain/errors.ts';
import { MAX_COMPLAINT_CHARACTERS } from '../../domain/limits.ts';
import type { Project } from '../../domain/project.ts';
import { trackerKindOf } from '../../domain/project-tracking.ts';
import type { Candidate } from '../../domain/sweep/queue.ts';
import type { Tick } from '../../domain/sweep/records.ts';
import { excerpt } from '../../domain/text.ts';
import type { Ticket } from '../../domain/ticket.ts';
import type { IntakeServices } from '../context.ts';
import { reportProblem } from './tick.ts';

export function textOf({ title, body }: Ticket): string {
  return `${title}\n\n${body}`.trim();
}

async function withHistory({ store, redact }: IntakeServices, project: string, ticket: Ticket): Promise<Candidate> {
  const latest = await store.incidents.ofTicket(project, ticket.id);
  const attempts = latest ? (await store.ticketRuns.attempts(project, ticket.id)).length : 0;
  // A complaint ends with the text that its ticket had at the time.
  const unchanged = latest?.incident.complaint.endsWith(redact(excerpt(textOf(ticket), MAX_COMPLAINT_CHARACTERS)));
  return { project, ticket, attempts, running: latest?.finishedAt === null, unchanged: unchanged ?? false };
}

/** A project with an outside tracker can have built-in tickets as well. */
async function openTickets(services: IntakeServices, id: string, project: Project, label?: string): Promise<Ticket[]> {
  const builtIn = await services.store.tickets.all({ project: project.name, label, open: true });
  if (trackerKindOf(project) === 'builtin') return builtIn;
  try {
    return [...builtIn, ...(await (await services.projects.tracker(project)).listOpen({ label }))];
  } catch (error) {
    await reportProblem(services, id, `The tickets of ${project.name} could not be listed. ${messageOf(error)}`);
    return builtIn;
  }
}

/** The open tickets of the tick's projects. A tracker that fails is reported, and left out. */
export async function listCandidates(
  services: IntakeServices,
  { id, targets }: Tick,
  label?: string,
): Promise<Candidate[]> {
  const ofProject = async (project: Project): Promise<Candidate[]> => {
    const candidates: Candidate[] = [];
    for (const ticket of await openTickets(services, id, project, label)) {
      candidates.push(await withHistory(services, project.name, ticket));
    }
    return candidates;
  };
  return (await Promise.all(targets.map(({ project }) => ofProject(project)))).flat();
}
