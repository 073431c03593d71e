import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { connectClient, connectionOptions } from '../../src/daemon/temporal/connect.ts';
import { recordedServer } from '../../src/daemon/temporal/server-record.ts';
import { loadCaseFile } from '../../src/incident/case-file.ts';
import { toJson } from '../../src/incident/json.ts';
import { openStore } from '../../src/store/store.ts';

/** A running daemon's Temporal and store, as the Temporal UI and a script would use them. Cheaper than the CLI. */
export async function connect({ home, env }) {
  const { address } = await recordedServer(join(home, 'temporal'));
  const client = await connectClient(connectionOptions({}, address));
  const url = env?.WARROOM_DATABASE_URL;
  const store = await openStore(url ? { url } : { file: join(home, 'warroom.db') });
  const start = (type, input) =>
    client.workflow.start(type, { workflowId: randomUUID(), taskQueue: 'warroom', args: [input] });
  const show = async (id) => toJson({ wikiDir: join(home, 'wiki') }, await loadCaseFile(store, id));
  return {
    client,
    store,
    start,
    show,
    /** Runs an incident to its end, and returns what `incidents show --json` would. */
    investigate: async (request) => show((await (await start('incident', request)).result()).id),
    close: () => Promise.all([client.connection.close(), store.close()]),
  };
}
