import { UsageError } from '../../domain/errors.ts';
import { truncate } from '../../domain/text.ts';
import { isClosed } from '../../domain/ticket.ts';
import { requireTicket } from '../../integrations/tracker/tracker.ts';
import type { UseCaseContext } from '../../services/workflows.ts';
import { waitingIncident } from '../tickets/answers.ts';
import type { CommandUseCases, Order } from './order.ts';

const REASON_LIMIT = 2000;

async function investigate(
  context: UseCaseContext,
  { id, project, by }: Order,
  ticket: string,
  useCases: CommandUseCases,
): Promise<string> {
  const { projects, store } = context.services;
  const { status } = await requireTicket(await projects.tracker(project, ticket), ticket);
  // The claim would reopen it.
  if (isClosed(status)) throw new UsageError('This ticket is closed: reopen it, and ask again.');
  const started = await useCases.startIncident(context, { id, project: project.name, ticket, via: 'comment' });
  if (started.admission === 'joined') throw new UsageError(`Incident ${started.id} is at work on this already.`);
  await store.events.add(started.id, { actor: by, text: 'Asked for this investigation in a comment.' });
  return `Started workflow ${started.workflowId}.`;
}

/** Says what came of it. The incident's own comment shows that to people, so only a refusal needs an answer. */
export async function commandOnTicket(
  context: UseCaseContext,
  order: Order,
  ticket: string,
  useCases: CommandUseCases,
): Promise<string> {
  const { name, words, project, by } = order;
  if (name === 'investigate') return investigate(context, order, ticket, useCases);
  if (name === 'other' && (await waitingIncident(context.services, { project: project.name, ticket }))) {
    return `Left the words of ${by} to the incident that awaits an answer.`;
  }
  if (name !== 'approve' && name !== 'cancel') {
    throw new UsageError('On a ticket, say `@warroom investigate`, `@warroom approve` or `@warroom cancel`.');
  }

  const latest = await context.services.store.incidents.ofTicket(project.name, ticket);
  if (!latest) throw new UsageError(`There is no run to ${name}: \`@warroom investigate\` starts one.`);
  const { id } = latest.incident;
  const remark = { by, reason: truncate(words, REASON_LIMIT) || undefined };
  if (name === 'cancel') await useCases.cancelIncident(context, id, remark);
  else await useCases.decideIncident(context, id, { ...remark, approve: true });
  return `${by} ${name === 'cancel' ? 'cancelled' : 'approved'} incident ${id}.`;
}
