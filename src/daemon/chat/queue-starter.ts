import type { chatDelivery } from '../../../workflows/chat/delivery.ts';
import type { GatewayContext } from '../../chat/gateway/context.ts';
import { openQueue } from '../../chat/gateway/delivery/queues.ts';
import { kindOf } from '../../chat/gateway/tokens.ts';
import { LINGER_MS, type QueueRef } from '../../domain/chat/delivery.ts';
import { BUILT_IN } from '../../domain/chat/message.ts';
import { workflowIds } from '../../domain/workflow-ids.ts';
import type { Backlog } from '../../store/chat/message-queue.ts';
import { type CurrentConnection, isOutage, withConnection } from '../connection.ts';

/** A queue that has not changed is woken this often all the same, in case its workflow was terminated. */
const REMIND_MS = 60_000;

/** Sees to it that each queue with something to send has its workflow. The store is the only record of what waits. */
export class QueueStarter {
  private readonly woken = new Map<string, { at: number; version: string }>();

  constructor(
    private readonly context: GatewayContext,
    private readonly temporal: CurrentConnection,
  ) {}

  async wakeQueues(): Promise<void> {
    if (!this.temporal.current) return;
    for (const [id, { at }] of this.woken) if (Date.now() - at > REMIND_MS) this.woken.delete(id);
    const backlogs = await this.context.store.chat.outbox.backlogs();
    try {
      await Promise.all(backlogs.filter(({ queueId }) => queueId !== BUILT_IN).map((backlog) => this.wake(backlog)));
    } catch (error) {
      if (!isOutage(error)) throw error;
    }
  }

  private async wake({ queueId: id, lastSeq }: Backlog): Promise<void> {
    const last = this.woken.get(id);
    // Until then the workflow is still watching its queue.
    if (last && Date.now() - last.at < LINGER_MS) return;
    const ref: QueueRef = { kind: kindOf(id) === 'mailbox' ? 'mailbox' : 'subscription', id };
    const queue = await openQueue(this.context, ref);
    const version = `${lastSeq} ${queue?.endpoint.updatedAt}`;
    if (!queue || version === last?.version) return;
    await withConnection(this.temporal, ({ client, taskQueue }) =>
      client.workflow.signalWithStart<typeof chatDelivery>('chatDelivery', {
        workflowId: workflowIds.chatDelivery(id),
        taskQueue,
        args: [ref],
        signal: 'wake',
        priority: { fairnessKey: queue.endpoint.accountId },
      }),
    );
    this.woken.set(id, { at: Date.now(), version });
  }
}
