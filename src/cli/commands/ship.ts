import { existsSync } from 'node:fs';
import { loadSettings } from '../../config/settings.ts';
import { follow } from '../../daemon/follow.ts';
import { shipRun } from '../../daemon/start-ship.ts';
import { withTemporalHost } from '../../daemon/temporal-host.ts';
import { withServices } from '../../daemon/with-services.ts';
import type { Shipment } from '../../domain/case-file.ts';
import { UsageError } from '../../domain/errors.ts';
import { loadCaseFile } from '../../incident/case-file.ts';
import { recordDecision } from '../../incident/operator.ts';
import { parseDocument } from '../../render/parse-document.ts';
import { readUserText } from '../../text/read-user-text.ts';
import { findCaseFile, operatorName } from '../input.ts';
import { say } from '../output.ts';
import { progressFromNow } from '../progress.ts';
import { printIncident } from './incidents.ts';

interface Options {
  approve?: boolean;
  json?: boolean;
}

async function readTarget(reference: string): Promise<{ incident: string; diff?: string }> {
  if (!reference.endsWith('.md') && !existsSync(reference)) return { incident: reference };
  const { id, diff } = parseDocument(await readUserText(reference));
  if (!diff) throw new UsageError(`${reference} has no diff: put one in a diff block under "Proposed fix".`);
  return { incident: id ?? reference, diff };
}

export async function ship(reference: string, options: Options, signal: AbortSignal): Promise<void> {
  const settings = await loadSettings();
  const { incident, diff } = await readTarget(reference);
  await withServices(settings, 'file', async (services) => {
    const { store } = services;
    const file = await findCaseFile(store, incident);
    const incidentId = file.incident.id;
    if (!file.finishedAt)
      throw new UsageError(`Incident ${incidentId} has not finished: ship it once it has a verdict.`);

    if (options.approve)
      await recordDecision(services, incidentId, { outcome: 'approved', by: operatorName(), reason: null });
    const editedDiff = diff && (await store.records.saveArtifact(incidentId, diff));
    const run = shipRun({ incidentId, approved: options.approve, editedDiff });
    const tick = await progressFromNow(store, incidentId);
    const shipment = await withTemporalHost(services, { say }, (temporalHost) =>
      follow<Shipment>(temporalHost, { ...run, tick }, signal),
    );
    await printIncident(services, { ...(await loadCaseFile(store, incidentId)), shipment }, options);
  });
}
