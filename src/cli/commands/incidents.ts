import { loadSettings } from '../../config/settings.ts';
import { withServices } from '../../daemon/with-services.ts';
import type { CaseFile } from '../../domain/case-file.ts';
import { STATES } from '../../domain/incident-state.ts';
import { plural, truncate } from '../../domain/text.ts';
import { documentPath, refreshDocument } from '../../incident/document.ts';
import { type IncidentJson, toJson } from '../../incident/json.ts';
import { listIncidentsInFull, loadIncident } from '../../incident/use-cases/show.ts';
import { renderSummary } from '../../render/summary.ts';
import type { Services } from '../../services/services.ts';
import type { Counters } from '../../store/incidents.ts';
import { incidentIn } from '../input.ts';
import { print, table } from '../output.ts';

export async function printIncident(services: Services, file: CaseFile, options: { json?: boolean }): Promise<void> {
  const { settings } = services;
  await refreshDocument(services, file.incident);
  print(options, toJson(settings, file), renderSummary(file, documentPath(settings, file.incident)));
}

export async function showIncident(reference: string, options: { json?: boolean }): Promise<void> {
  await withServices(await loadSettings(), 'file', async (services) =>
    printIncident(services, await loadIncident({ services }, incidentIn(reference)), options),
  );
}

function listing(incidents: IncidentJson[], { awaiting }: Counters): string {
  if (incidents.length === 0) return 'No incidents yet. Start one with: warroom investigate "what is wrong"';
  const labelOf = ({ state }: IncidentJson): string => STATES[state].label.toLowerCase();
  const rows = incidents.map((incident) => [
    incident.id,
    incident.openedAt.slice(0, 16).replace('T', ' '),
    labelOf(incident),
    truncate(incident.title, 60),
  ]);
  const labels = incidents.map(labelOf);
  const counts = [...new Set(labels)].map((label) => `${labels.filter((other) => other === label).length} ${label}`);
  const footer = `${plural(incidents.length, 'incident')}: ${counts.join(', ')}. Awaiting a person: ${awaiting}.`;
  return `${table([['ID', 'OPENED (UTC)', 'STATE', 'TITLE'], ...rows])}\n\n${footer}`;
}

export async function listIncidents(options: { json?: boolean }): Promise<void> {
  await withServices(await loadSettings(), 'file', async (services) => {
    const incidents = await listIncidentsInFull({ services });
    print(options, incidents, listing(incidents, await services.store.incidents.counters()));
  });
}
