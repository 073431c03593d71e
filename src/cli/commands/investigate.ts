import { selectProject } from '../../config/select-project.ts';
import { loadSettings, type Settings } from '../../config/settings.ts';
import type { TemporalConnection } from '../../daemon/connection.ts';
import { follow } from '../../daemon/follow.ts';
import { type Admission, admit, startIncident } from '../../incident/use-cases/start.ts';
import { type TemporalHost, withTemporalHost } from '../../daemon/temporal-host.ts';
import { withServices } from '../../daemon/with-services.ts';
import type { IncidentResult } from '../../domain/case-file.ts';
import { UnavailableError } from '../../domain/errors.ts';
import { type IncidentRequest, parseIncidentRequest } from '../../domain/request.ts';
import { uncommittedChecks } from '../../evidence/uncommitted-checks.ts';
import { loadCaseFile } from '../../incident/case-file.ts';
import type { Services } from '../../services/services.ts';
import { localFolder } from '../../workspace/git/local-repository.ts';
import { portableRepo, readComplaint, requireComplaint } from '../input.ts';
import { say } from '../output.ts';
import { progressPrinter } from '../progress.ts';
import { printIncident } from './incidents.ts';

type Options = Omit<IncidentRequest, 'complaint'> & { file?: string; json?: boolean };

export async function investigate(words: string[], options: Options, signal: AbortSignal): Promise<void> {
  const { file, json: _, ...flags } = options;
  const settings = await loadSettings();
  const { projects } = settings.config;
  const saved = await readComplaint(words, file);
  const isConfigured = Object.keys(projects).length > 0;
  const project = flags.project ?? (isConfigured && !flags.repo ? saved.project : undefined);
  const here = project || isConfigured ? undefined : '.';
  const ticket = flags.ticket ?? saved.ticket;
  const asked = parseIncidentRequest({
    ...flags,
    complaint: ticket && saved.complaint === '' ? undefined : requireComplaint(saved.complaint),
    ticket,
    project,
    repo: portableRepo(flags.repo ?? here, projects),
  });
  const request = await withReproductionFiles(settings, asked);

  await withServices(settings, 'file', async (services) => {
    const admission = await admit(services, request);
    if (admission.resumed) say(`Taking up incident ${admission.id}, which has not finished.`);
    const id = await withTemporalHost(services, { say }, (temporalHost) =>
      seeThrough(services, temporalHost, admission, signal),
    );
    const result = await loadCaseFile(services.store, id);
    say('');
    await printIncident(services, result, options);
    if (result.failure) throw new UnavailableError(result.failure);
  });
}

/** The working folder stands in for a remote project, and for one that only a running daemon knows. */
function checkoutFor({ config }: Settings, request: IncidentRequest): string {
  try {
    return localFolder(selectProject(config, request, process.cwd()).repo) ?? '.';
  } catch {
    return '.';
  }
}

/** A test that was just written to show the bug is seldom committed. */
async function withReproductionFiles(settings: Settings, request: IncidentRequest): Promise<IncidentRequest> {
  const reproFiles = request.repro ? await uncommittedChecks(checkoutFor(settings, request), request.repro) : [];
  return reproFiles.length > 0 ? parseIncidentRequest({ ...request, reproFiles }) : request;
}

/** Returns the id of the finished incident: the request's own, or the one that its ticket already had. */
async function seeThrough(
  { store }: Services,
  temporalHost: TemporalHost,
  admission: Admission,
  signal: AbortSignal,
): Promise<string> {
  const start = (connection: TemporalConnection): Promise<void> => startIncident(connection, admission);
  const own = { workflowId: admission.workflowId, start, tick: progressPrinter(store, admission.id) };
  const { id, verdict } = await follow<IncidentResult>(temporalHost, own, signal);
  if (verdict === null) {
    say(`The ticket has a running incident, ${id}; following that one.`);
    await follow(
      temporalHost,
      { workflowId: (await store.incidents.get(id)).workflowId, tick: progressPrinter(store, id) },
      signal,
    );
  }
  return id;
}
