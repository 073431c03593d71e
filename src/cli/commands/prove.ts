import type { HostRole } from '../../daemon/host-role.ts';
import { daemonIsRunning } from '../../daemon/presence.ts';
import { holds } from '../../domain/change-proof.ts';
import { UnavailableError } from '../../domain/errors.ts';
import { type ProveRequest, parseProveRequest } from '../../domain/review/proof-run.ts';
import { workflowIds } from '../../domain/workflow-ids.ts';
import { renderChangeProofForTerminal } from '../../render/change-proof.ts';
import { proofJson } from '../../review/proof/json.ts';
import { ensureProofRun } from '../../review/proof/open-proof.ts';
import { loadProofRun } from '../../review/proof/run-proof.ts';
import { newRunId } from '../../services/runs.ts';
import { during } from '../../workspace/progress.ts';
import { print, say } from '../output.ts';
import { progressPrinter } from '../progress.ts';
import { repoToReview } from '../review-requests.ts';
import { withWorkflows } from '../with-workflows.ts';

type Options = ProveRequest & { json?: boolean };

export async function prove(
  target: string | undefined,
  options: Options,
  signal: AbortSignal,
  role: HostRole,
): Promise<void> {
  const { json: _, ...flags } = options;
  await withWorkflows({ signal, role }, async ({ services, workflows, follow }) => {
    const { settings, store } = services;
    const id = flags.id ?? newRunId();
    const asked = parseProveRequest({ ...flags, target, id });
    const request = { ...asked, repo: repoToReview(settings.config, { ...asked, targets: target ? [target] : [] }) };
    // As for a review: bad input fails without a wait for Temporal, and other machines cannot see this checkout.
    if (!daemonIsRunning(settings) || services.files.shared) {
      await during('finding the change', () => ensureProofRun(services, request, id));
    }
    const workflowId = workflowIds.prove(id);
    await workflows.start('prove', workflowId, request);
    await follow(workflowId, progressPrinter(store, id));

    const { scope } = await loadProofRun(store, id);
    const proof = await store.records.get(id, 'change-proof');
    if (!proof) throw new Error(`The store has lost proof ${id}.`);
    const posting = await store.records.latest(id, 'proof-posting');
    say('');
    print(
      options,
      { ...proofJson(proof), id, head: scope.head, posting },
      renderChangeProofForTerminal(scope.title, proof),
    );
    if (posting?.outcome === 'undelivered')
      throw new UnavailableError(`The proof was not posted whole. ${posting.reason}`);
    if (!holds(proof) && !flags.advisory) process.exitCode = 1;
  });
}
