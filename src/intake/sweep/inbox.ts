import { join } from 'node:path';
import { didYouMean } from '../../config/did-you-mean.ts';
import { messageOf, UsageError } from '../../domain/errors.ts';
import { MAX_COMPLAINT_CHARACTERS } from '../../domain/limits.ts';
import { kebab } from '../../domain/naming.ts';
import { LEDGER, type Target, type Tick } from '../../domain/sweep/records.ts';
import type { Unit } from '../../domain/sweep/sweep.ts';
import { excerpt } from '../../domain/text.ts';
import { ownerOf } from '../../integrations/project-tracker.ts';
import type { Complaint } from '../../text/complaint.ts';
import { digest } from '../../text/digest.ts';
import { titleOf } from '../../text/title.ts';
import type { IntakeServices } from '../context.ts';
import { inboxDir, listInbox, readInboxFile } from './inbox-files.ts';
import { MAX_FALSE_STARTS, nameObstacle, slugOfFile, ticketObstacle } from './inbox-rules.ts';
import { type Survey, unitOf } from './survey.ts';
import { reportProblem } from './tick.ts';

/** The id of a file's incident follows from its content, so the incidents are the memory of what was handled. */
function incidentIdOf({ store }: IntakeServices, { complaint, ticket, project }: Complaint): string {
  // Editors trim lines as they save, in code blocks too.
  const lines = complaint.split('\n').map((line) => line.trimEnd());
  return digest(JSON.stringify([store.id, lines, ticket, project])).slice(0, 12);
}

async function projectOfTicket({ settings, store }: IntakeServices, ticket: string): Promise<string | undefined> {
  const projects = Object.entries(settings.config.projects).map(([name, project]) => ({ ...project, name }));
  return (await store.tickets.find(ticket))?.project ?? ownerOf(projects, settings.env, ticket)?.name;
}

/** The file's project, or why this tick leaves the file alone. */
async function targetFor(services: IntakeServices, { targets }: Tick, file: Complaint): Promise<Target | string> {
  const configured = Object.keys(services.settings.config.projects);
  const owner = file.ticket ? await projectOfTicket(services, file.ticket) : undefined;
  // With several configured, a tick that is down to one must not be handed the others' files.
  const only = configured.length <= 1 ? targets[0]?.project.name : undefined;
  const name = file.project ?? owner ?? only;
  const target = targets.find(({ project }) => project.name.toLowerCase() === name?.toLowerCase());
  if (target) return target;
  if (name && configured.includes(name)) return `It is for ${name}, which this tick does not cover.`;

  const names = [...new Set([...configured, ...targets.map(({ project }) => project.name)])];
  if (names.length === 0) throw new UsageError('There is no project: add one to warroom.yaml, or pass --repo.');
  if (name) throw new UsageError(`No project is named \`${name}\`: ${didYouMean(name, names)}`);
  throw new UsageError(`It names no project: add "project:" to its front matter, with one of ${names.join(', ')}.`);
}

/** The work that a file holds, or why it is passed over. Throws what the operator has to mend. */
async function examine(services: IntakeServices, tick: Tick, name: string): Promise<Unit | string> {
  const { store, settings, projects, redact } = services;
  const file = await readInboxFile(join(inboxDir(settings), name));
  const id = incidentIdOf(services, file);
  if (await store.incidents.find(id)) return `Incident ${id} took it, and it has not changed since.`;
  const target = await targetFor(services, tick, file);
  if (typeof target === 'string') return target;

  const { project, choice } = target;
  const ticket = file.ticket ? await (await projects.tracker(project, file.ticket)).find(file.ticket) : null;
  if (file.ticket) {
    const ticketId = ticket?.id ?? file.ticket;
    const earlier = await store.incidents.ofTicket(project.name, ticketId);
    const obstacle = ticketObstacle(ticketId, ticket?.status, earlier?.finishedAt === null);
    if (obstacle) return obstacle;
  }
  const failed = await store.records.get(LEDGER, 'sweep-false-starts', id);
  if (failed && failed.ticks.length >= MAX_FALSE_STARTS) {
    throw new UsageError(`${MAX_FALSE_STARTS} ticks could not start it; edit it to try again. ${failed.cause}`);
  }
  // The margin is for the mark that says how much was left out.
  const complaint = excerpt(redact(file.complaint || (ticket?.title ?? '')), MAX_COMPLAINT_CHARACTERS - 100);
  if (complaint === '') throw new UsageError('It is empty: say in it what is wrong.');
  const request = { ...choice, id, complaint, ticket: file.ticket, slug: kebab(slugOfFile(name)) || undefined };
  return unitOf({ source: 'inbox', project: project.name, name }, titleOf(complaint), request);
}

/** Only ever reads: the folder is the operator's. */
export async function surveyInbox(services: IntakeServices, tick: Tick): Promise<Survey> {
  const survey: Survey = { rulings: [], units: [] };
  await services.files.refresh(inboxDir(services.settings));
  const names = await listInbox(inboxDir(services.settings)).catch(async (error: unknown) => {
    await reportProblem(services, tick.id, messageOf(error));
    return [];
  });
  for (const name of names) {
    const found =
      nameObstacle(name) ??
      (await examine(services, tick, name).catch(async (error: unknown) => {
        await reportProblem(services, tick.id, `Inbox file ${name} was left out. ${messageOf(error)}`);
        return messageOf(error);
      }));
    if (typeof found === 'string') {
      survey.rulings.push({ source: 'inbox', project: null, name, title: '', suits: false, reason: found });
    } else {
      const { source, project, request } = found;
      const title = titleOf(request.complaint ?? '');
      survey.rulings.push({ source, project, name, title, suits: true, reason: 'It is new, or has changed.' });
      survey.units.push(found);
    }
  }
  return survey;
}
