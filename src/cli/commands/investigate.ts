import { loadSettings } from '../../config/settings.ts';
import { follow } from '../../daemon/follow.ts';
import { admit, startIncident } from '../../daemon/start-incident.ts';
import { withStation } from '../../daemon/station.ts';
import { withServices } from '../../daemon/with-services.ts';
import { UnavailableError } from '../../domain/errors.ts';
import { type IncidentRequest, parseIncidentRequest } from '../../domain/request.ts';
import { loadCaseFile } from '../../incidents/case-file.ts';
import { portableRepo, readComplaint, requireComplaint } from '../input.ts';
import { say } from '../output.ts';
import { progressPrinter } from '../progress.ts';
import { printIncident } from './incidents.ts';

type Options = Omit<IncidentRequest, 'complaint'> & { file?: string; json?: boolean };

export async function investigate(words: string[], options: Options, signal: AbortSignal): Promise<void> {
  const { file, json: _, ...flags } = options;
  const settings = await loadSettings();
  const { projects } = settings.config;
  const { data, body } = await readComplaint(words, file);
  const here = flags.project || Object.keys(projects).length > 0 ? undefined : '.';
  const request = parseIncidentRequest({
    ...flags,
    complaint: requireComplaint(body),
    ticket: flags.ticket ?? (data.ticket ? String(data.ticket) : undefined),
    repo: portableRepo(flags.repo ?? here, projects),
  });

  await withServices(settings, 'file', async (services) => {
    const admission = await admit(services, request);
    if (admission.resumed) say(`Taking up incident ${admission.id}, which has not finished.`);
    const tick = progressPrinter(services.store, admission.id);
    await withStation(services, { say }, (station) =>
      follow(
        station,
        { workflowId: admission.workflowId, start: (link) => startIncident(link, admission), tick },
        signal,
      ),
    );
    const result = await loadCaseFile(services.store, admission.id);
    say('');
    printIncident(settings, result, options);
    if (result.failure) throw new UnavailableError(result.failure);
  });
}
