import { loadSettings } from '../../config/settings.ts';
import type { TemporalConnection } from '../../daemon/connection.ts';
import { follow } from '../../daemon/follow.ts';
import { addNote, cancelIncident, decideIncident } from '../../incident/use-cases/operate.ts';
import { withTemporalHost } from '../../daemon/temporal-host.ts';
import { withServices } from '../../daemon/with-services.ts';
import { loadCaseFile } from '../../incident/case-file.ts';
import { toJson } from '../../incident/json.ts';
import type { Services } from '../../services/services.ts';
import { findCaseFile, operatorName } from '../input.ts';
import { print, say } from '../output.ts';
import { progressFromNow } from '../progress.ts';
import { printIncident } from './incidents.ts';

interface Options {
  reason?: string;
  json?: boolean;
}

type Operation = (
  services: Services,
  connection: TemporalConnection,
  incidentId: string,
) => Promise<{ workflowId: string }>;

/** Sets an operation going, waits for the workflow that carries it out, and prints the incident as it then is. */
async function operate(reference: string, options: Options, signal: AbortSignal, operation: Operation): Promise<void> {
  await withServices(await loadSettings(), 'file', async (services) => {
    const { store } = services;
    const { id } = (await findCaseFile(store, reference)).incident;
    const tick = await progressFromNow(store, id);
    await withTemporalHost(services, { say }, async (temporalHost) => {
      const { workflowId } = await operation(services, await temporalHost.connection(signal), id);
      await follow(temporalHost, { workflowId, tick }, signal);
    });
    await printIncident(services, await loadCaseFile(store, id), options);
  });
}

export function cancel(reference: string, options: Options, signal: AbortSignal): Promise<void> {
  return operate(reference, options, signal, cancelIncident);
}

export function decide(reference: string, approve: boolean, options: Options, signal: AbortSignal): Promise<void> {
  const ruling = { approve, by: operatorName(), reason: options.reason };
  return operate(reference, options, signal, (services, connection, id) =>
    decideIncident(services, connection, id, ruling),
  );
}

export async function note(reference: string, text: string, options: Options): Promise<void> {
  await withServices(await loadSettings(), 'file', async (services) => {
    const { id } = (await findCaseFile(services.store, reference)).incident;
    await addNote(services, id, { text, author: operatorName() });
    print(options, toJson(services.settings, await loadCaseFile(services.store, id)), `The note is on incident ${id}.`);
  });
}
