import { UsageError } from '../../domain/errors.ts';
import { workflowIds } from '../../domain/workflow-ids.ts';
import type { PullRequest } from '../../integrations/forge/forge.ts';
import type { UseCaseContext } from '../../services/workflows.ts';
import type { CommandUseCases, Order } from './order.ts';

/** The follower reads the words from the forge, as it does when it polls. */
async function askForChange(context: UseCaseContext, project: string, pull: PullRequest): Promise<string> {
  const { incidents, records } = context.services.store;
  const incident = (await incidents.ofPullRequest(pull.url))?.incident;
  if (incident && !incident.model) throw new UsageError('This run has no model, so the change is yours to make.');
  const handedOver = incident && (await records.latest(incident.id, 'aftermath'));
  const told = !handedOver && (await context.workflows.signal(workflowIds.follow(project, pull.headBranch), 'look'));
  if (!told) throw new UsageError('warroom makes no more changes to this branch, so this one is yours to make.');
  return `Told the follower of ${pull.headBranch} to look.`;
}

/** Says what came of it. A review, a proof and a revision each post their own result. */
export async function commandOnPullRequest(
  context: UseCaseContext,
  { id, name, words, project, by }: Order,
  pull: PullRequest,
  useCases: CommandUseCases,
): Promise<string> {
  const { number, head, headBranch, fork, state } = pull;
  const asked = { id, project, number, head, by };
  if (name === 'cancel') {
    await useCases.cancelReviews(context, asked);
    return 'Cancelled the review.';
  }
  if (state !== 'open') throw new UsageError(`This is ${state}, and warroom works only on what is open.`);
  if (name === 'review') {
    await useCases.reviewOnRequest(context, asked);
    return `Started review ${id}.`;
  }
  if (name === 'prove') {
    await useCases.proveOnRequest(context, asked);
    return `Started proof ${id}.`;
  }

  const isOwn = !fork && headBranch.startsWith('warroom/');
  if (isOwn && name === 'other' && words) return askForChange(context, project.name, pull);
  const change = isOwn ? ' To have something changed, say what after `@warroom`.' : '';
  throw new UsageError(`Here, say \`@warroom review\`, \`@warroom prove\` or \`@warroom cancel\`.${change}`);
}
