import type { z } from 'zod';
import { selectProject } from '../../config/select-project.ts';
import type { CaseFile, Note, RetryLink } from '../../domain/case-file.ts';
import { UsageError } from '../../domain/errors.ts';
import { signatureOf } from '../../domain/naming.ts';
import { type RetryKind, retryKindOf, whyNotRetry } from '../../domain/retry.ts';
import { workflowIds } from '../../domain/workflow-ids.ts';
import { newRunId, requireRun } from '../../services/runs.ts';
import type { Services } from '../../services/services.ts';
import type { Started, UseCaseContext } from '../../services/workflows.ts';
import { digest } from '../../text/digest.ts';
import { askAgain } from '../ask-again.ts';
import { loadCaseFile } from '../case-file.ts';
import { publishDocument } from '../close.ts';
import { askToShip, atGate } from '../gate.ts';
import { isBeingShipped } from '../live-shipper.ts';
import { awaitLastShipper } from './operate.ts';
import { editsReproduction, type RetryEdits, type retrySchema, withEditedReproduction } from './retry-request.ts';
import { loadIncident } from './show.ts';
import { type StartOptions, startIncident } from './start.ts';

type Options = Pick<StartOptions, 'openInWorker' | 'workingFolder'>;

interface Order {
  by: string;
  edits: RetryEdits;
  notes: Note[];
}

/** The retries that have followed an incident, oldest first. */
async function laterAttempts(store: Services['store'], file: CaseFile): Promise<CaseFile[]> {
  // Release 0.1.0 kept no link, and made the id from the earlier one. So does a reporter's answer.
  const id = file.retriedAs?.id ?? digest(`retry ${file.incident.id}`).slice(0, 8);
  if (!(await store.incidents.find(id))) return [];
  const next = await loadCaseFile(store, id);
  return [next, ...(await laterAttempts(store, next))];
}

function refuseUnlessOver(file: CaseFile): void {
  const obstacle = whyNotRetry(file);
  if (obstacle) throw new UsageError(`Incident ${file.incident.id} ${obstacle}.`);
}

/** A shipment is on record as under way, and its workflows were terminated. */
async function isAbandoned(
  context: UseCaseContext,
  { incident: { id }, finishedAt, shipping }: CaseFile,
): Promise<boolean> {
  return Boolean(finishedAt && shipping) && !(await isBeingShipped(context.workflows, id));
}

/** Ships what the last attempt was to ship, a person's edit included, with the commands as they are today. */
async function shipAgain(context: UseCaseContext, file: CaseFile, { by, edits }: Order): Promise<Started> {
  const { store, settings } = context.services;
  const { incident } = await store.incidents.get(file.incident.id);
  const { id, project } = incident;
  const asked = await askAgain(context.services, file, edits);
  const today = selectProject(settings.config, asked, process.cwd());
  // A command that runs without the daemon's config knows only the commands that were asked for.
  const commandOf = (key: 'setup' | 'test'): string | undefined =>
    (asked.project || asked[key] !== undefined ? today : project)[key];
  const commands = { setup: commandOf('setup'), test: commandOf('test') };
  const request = { ...(await store.records.get(id, 'ship-request')), incidentId: id };

  await awaitLastShipper(context, id);
  await atGate(store, id, async (now, records) => {
    if (!file.shipping) refuseUnlessOver(now);
    await askToShip(records, now, Boolean(request.editedDiff));
  });
  await store.incidents.reword({ ...incident, project: { ...project, ...commands } }, signatureOf(incident.complaint));
  const stored = await store.records.get(id, 'request');
  if (stored) await store.records.put(id, 'request', { ...stored, setup: asked.setup, test: asked.test });
  await store.events.add(id, { actor: by, text: 'Tried the shipping again.', occasion: newRunId() });
  const workflowId = workflowIds.ship(id);
  await context.workflows.start('ship', workflowId, request);
  return { id, workflowId };
}

/** The link is made under the lock, so that two presses start one incident and no approval gets in between. */
function reserveRetry({ store }: Services, id: string, by: string): Promise<RetryLink> {
  return atGate(store, id, async (now, records) => {
    refuseUnlessOver(now);
    const link = now.retriedAs ?? { id: newRunId(), name: null, by };
    await records.put(id, 'retried-as', link);
    return link;
  });
}

async function investigateAgain(
  context: UseCaseContext,
  file: CaseFile,
  { by, edits, notes }: Order,
  options: Options,
): Promise<Started> {
  const { services } = context;
  const { records, incidents, events } = services.store;
  const { id, name, ticket } = file.incident;
  const asked = await askAgain(services, file, edits);
  const request = await withEditedReproduction(services, file, asked, edits, options.workingFolder);
  const link = await reserveRetry(services, id, by);
  try {
    await records.put(link.id, 'retry-of', { id, name, by });
    await records.put(link.id, 'resumes', edits.fromStart ? null : id);
    for (const [at, note] of notes.entries()) await records.put(link.id, 'note', note, String(at).padStart(6, '0'));
    const next = await startIncident(context, { ...request, id: link.id }, options);
    if (next.id !== link.id) {
      throw new UsageError(`Ticket ${ticket} has a running incident, ${next.id}: wait for it, or cancel it.`);
    }
    await records.put(id, 'retried-as', { ...link, name: (await incidents.find(next.id))?.incident.name ?? null });
    await events.add(next.id, { actor: by, text: `Tries incident ${id} again.` });
    await events.add(id, { actor: by, text: `Tried again as incident ${next.id}.` });
    await incidents.dismiss(id);
    await publishDocument(services, id);
    return { id: next.id, workflowId: next.workflowId };
  } catch (error) {
    if (!(await incidents.find(link.id))) await records.put(id, 'retried-as', null);
    throw error;
  }
}

function notesOf(attempts: CaseFile[]): Note[] {
  const all = attempts.flatMap(({ notes = [] }) => notes);
  return [...new Map(all.map((note) => [JSON.stringify([note.author, note.text]), note])).values()];
}

/**
 * Goes on from the step at which an incident's latest attempt failed: ships again if only that failed, and otherwise
 * opens a new incident with the same case and notes. Returns the incident that is then at work.
 */
export async function retryIncident(
  context: UseCaseContext,
  reference: string,
  { by = 'operator', ...edits }: z.infer<typeof retrySchema> = {},
  options: Options = {},
): Promise<Started & { kind: RetryKind }> {
  const first = await loadIncident(context, reference);
  const later = await laterAttempts(context.services.store, first);
  const file = later.at(-1) ?? first;
  const needsInvestigation = Boolean(edits.fromStart) || editsReproduction(edits);
  if (file !== first) refuseUnlessOver(first);
  // A second press of the button leads to the run that the first one started.
  if (file !== first && !file.finishedAt && Object.values(edits).every((edit) => edit === undefined)) {
    const { id, workflowId } = await requireRun(context, 'incident', file.incident.id);
    return { id, workflowId, kind: 'investigation' };
  }

  const order = { by, edits, notes: notesOf([first, ...later]) };
  if (!needsInvestigation && (await isAbandoned(context, file))) {
    return { ...(await shipAgain(context, file, order)), kind: 'shipping' };
  }
  refuseUnlessOver(file);
  const kind = needsInvestigation ? 'investigation' : retryKindOf(file);
  const started =
    kind === 'shipping' ? shipAgain(context, file, order) : investigateAgain(context, file, order, options);
  return { ...(await started), kind };
}
