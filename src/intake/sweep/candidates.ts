import { chooseModel } from '../../agent/models/choose-model.ts';
import { messageOf } from '../../domain/errors.ts';
import { MAX_COMPLAINT_CHARACTERS } from '../../domain/limits.ts';
import type { Project } from '../../domain/project.ts';
import { trackerKindOf } from '../../domain/project-tracking.ts';
import type { Opinion } from '../../domain/sweep/backlog.ts';
import type { Candidate } from '../../domain/sweep/queue.ts';
import { LEDGER, type Tick } from '../../domain/sweep/records.ts';
import { excerpt } from '../../domain/text.ts';
import type { Ticket } from '../../domain/ticket.ts';
import { digest } from '../../text/digest.ts';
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

/** The code moves on even if the ticket does not. */
const KEPT_MS = 30 * 24 * 3_600_000;

export function opinionKey({ settings: { config, env } }: IntakeServices, { project, ticket }: Candidate): string {
  return digest(JSON.stringify([chooseModel(config, env), project, ticket.id, textOf(ticket)]));
}

/** What the model said of the ticket as it reads now. Ticks share opinions, so a backlog is not paid for daily. */
export async function opinionOn(services: IntakeServices, candidate: Candidate): Promise<Opinion | null> {
  const opinion = await services.store.records.get(LEDGER, 'sweep-opinion', opinionKey(services, candidate));
  return opinion && Date.now() - Date.parse(opinion.at) < KEPT_MS ? opinion : null;
}
