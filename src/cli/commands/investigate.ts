import type { Config } from '../../config/schema.ts';
import type { HostRole } from '../../daemon/host-role.ts';
import { daemonIsRunning } from '../../daemon/presence.ts';
import type { IncidentResult } from '../../domain/case-file.ts';
import { UnavailableError } from '../../domain/errors.ts';
import { type IncidentRequest, parseRequest } from '../../domain/request.ts';
import { retryIncident } from '../../incident/use-cases/retry.ts';
import { retrySchema } from '../../incident/use-cases/retry-request.ts';
import { loadIncident } from '../../incident/use-cases/show.ts';
import { type NewIncident, type StartedIncident, startIncident } from '../../incident/use-cases/start.ts';
import { requireRun } from '../../services/runs.ts';
import { during } from '../../workspace/progress.ts';
import { incidentIn, operatorName, portableRepo, readComplaint, requireComplaint } from '../input.ts';
import { say } from '../output.ts';
import { progressFromNow, progressPrinter } from '../progress.ts';
import { type CommandContext, withWorkflows } from '../with-workflows.ts';
import { printIncident } from './incidents.ts';

type Options = Omit<IncidentRequest, 'complaint'> & { file?: string; reproFile?: string[]; json?: boolean };

async function readRequest({ projects }: Config, words: string[], options: Options): Promise<NewIncident> {
  const { file, reproFile: reproPaths, json: _, ...flags } = options;
  const saved = await readComplaint(words, file);
  const isConfigured = Object.keys(projects).length > 0;
  const project = flags.project ?? (isConfigured && !flags.repo ? saved.project : undefined);
  const here = project || isConfigured ? undefined : '.';
  const ticket = flags.ticket ?? saved.ticket;
  const complaint =
    (ticket || flags.fromTests) && saved.complaint === '' ? undefined : requireComplaint(saved.complaint);
  return { ...flags, reproPaths, complaint, ticket, project, repo: portableRepo(flags.repo ?? here, projects) };
}

/** Returns the id of the finished incident: the request's own, or the one that its ticket already had. */
async function seeThrough(context: CommandContext, { id, workflowId, admission }: StartedIncident): Promise<string> {
  const { store } = context.services;
  if (admission === 'resumed') say(`Taking up incident ${id}, which has not finished.`);
  if (admission === 'joined') say(`The ticket has a running incident, ${id}; following that one.`);
  const result = await context.follow<IncidentResult>(workflowId, progressPrinter(store, id));
  if (result.id === id) return id;
  // A workflow that was slow to open has found the ticket taken.
  return seeThrough(context, { ...(await requireRun(context, 'incident', result.id)), admission: 'joined' });
}

async function printEnding(context: CommandContext, id: string, options: { json?: boolean }): Promise<void> {
  const result = await loadIncident(context, id);
  say('');
  await printIncident(context.services, result, options);
  if (result.failure) throw new UnavailableError(result.failure);
}

export function investigate(words: string[], options: Options, signal: AbortSignal, role: HostRole): Promise<void> {
  return withWorkflows({ signal, role }, async (context) => {
    const { settings } = context.services;
    const request = await readRequest(settings.config, words, options);
    const how = { attended: true, workingFolder: '.', openInWorker: daemonIsRunning(settings) };
    const started = await during('opening the incident', () => startIncident(context, request, how));
    await printEnding(context, await seeThrough(context, started), options);
  });
}

type RetryOptions = Pick<Options, 'repro' | 'reproFile' | 'setup' | 'test' | 'json'> & { fromStart?: boolean };

export function retry(reference: string, options: RetryOptions, signal: AbortSignal): Promise<void> {
  const { reproFile: reproPaths, json: _, ...flags } = options;
  const order = parseRequest(retrySchema, { ...flags, reproPaths, by: operatorName() });
  return withWorkflows({ signal }, async (context) => {
    const { settings, store } = context.services;
    const how = { workingFolder: '.', openInWorker: daemonIsRunning(settings) };
    const { id, workflowId, kind } = await during('retrying', () =>
      retryIncident(context, incidentIn(reference), order, how),
    );
    say(kind === 'shipping' ? `Shipping incident ${id} again.` : `Trying again as incident ${id}.`);
    await context.follow(
      workflowId,
      kind === 'shipping' ? await progressFromNow(store, id) : progressPrinter(store, id),
    );
    await printEnding(context, id, options);
  });
}
