import { UsageError } from '../../domain/errors.ts';
import type { Project } from '../../domain/project.ts';
import { shortSha } from '../../domain/text.ts';
import { workflowIds } from '../../domain/workflow-ids.ts';
import type { UseCaseContext } from '../../services/workflows.ts';
import { ensureProofRun } from '../proof/open-proof.ts';
import { seriesOf } from '../targets/scope.ts';
import { cancelReview } from './operate.ts';
import { startReview } from './start.ts';

// What a person can ask for on a pull request. Asking changes nothing about whose code may run.

interface Asked {
  /** Of the run. A repeat with the same one starts nothing. */
  id: string;
  project: Project;
  number: number;
  head: string;
  by?: string;
}

async function runningReviews({ services }: UseCaseContext, { project, number }: Asked) {
  const series = seriesOf(project, 'pull', number);
  return services.store.reviews.list({ project: project.name, series, state: 'running' });
}

/** Reviews the pull request and posts the result, whatever the project's `review.post` says. */
export async function reviewOnRequest(context: UseCaseContext, asked: Asked): Promise<void> {
  const { id, project, number, head } = asked;
  for (const other of await runningReviews(context, asked)) {
    if (other.id !== id && other.head === head && (await context.services.store.reviews.get(other.id)).post) {
      throw new UsageError(`A review of ${shortSha(head)} is under way, and will be posted here.`);
    }
  }
  await startReview(context, { id, project: project.name, targets: [`#${number}`], post: true });
}

/** The request is checked first, so that a bad one is this call's error. */
export async function proveOnRequest({ services, workflows }: UseCaseContext, asked: Asked): Promise<void> {
  const { id, project, number } = asked;
  const request = { id, project: project.name, target: `#${number}`, post: true };
  await ensureProofRun(services, request, id);
  await workflows.start('prove', workflowIds.prove(id), request);
}

export async function cancelReviews(context: UseCaseContext, asked: Asked): Promise<void> {
  const running = await runningReviews(context, asked);
  if (running.length === 0) throw new UsageError('No review of this is running, so there is nothing to cancel.');
  for (const { id } of running) await cancelReview(context, id, { by: asked.by });
}
