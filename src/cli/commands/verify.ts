import { loadSettings } from '../../config/settings.ts';
import { withServices } from '../../daemon/with-services.ts';
import { shortSha } from '../../domain/text.ts';
import { proofJson } from '../../incident/json.ts';
import { loadIncident } from '../../incident/use-cases/show.ts';
import { verifyIncident } from '../../incident/use-cases/verify.ts';
import { incidentIn } from '../input.ts';
import { print, say } from '../output.ts';

export async function verify(reference: string, options: { json?: boolean }, signal: AbortSignal): Promise<void> {
  await withServices(await loadSettings(), 'file', async (services) => {
    const file = await loadIncident({ services }, incidentIn(reference));
    if (file.proof) say(`Running the proof again at ${shortSha(file.proof.base)}.`);
    const { holds, summary, proof } = await verifyIncident(services, file, signal);
    const json = { id: file.incident.id, holds, summary, tree: proof?.tree ?? null, proof: proof && proofJson(proof) };
    print(options, json, `${holds ? 'The proof holds.' : 'The proof does not hold.'} ${summary}`);
    if (!holds) process.exitCode = 1;
  });
}
