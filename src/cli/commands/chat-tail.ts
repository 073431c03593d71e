import { setTimeout as sleep } from 'node:timers/promises';
import { queuedMessageSchema } from '../../chat/gateway/views.ts';
import type { QueuedMessage } from '../../domain/chat/resources.ts';
import { UsageError } from '../../domain/errors.ts';
import { plural } from '../../domain/text.ts';
import type { MessageQueueStore } from '../../store/chat/message-queue.ts';
import { print } from '../output.ts';
import { withGateway } from '../with-gateway.ts';

const MOST = 10_000;
const POLL_MS = 500;

/** It never shows what was said: that is the account's. */
function lineOf({ updatedAt, queueId, id, state, failures, lastError }: QueuedMessage): string {
  const trouble = failures > 0 ? `  ${plural(failures, 'failure')}: ${lastError}` : '';
  return `${updatedAt}  ${queueId}  ${id}  ${state}${trouble}`;
}

async function follow(
  outbox: MessageQueueStore,
  queueId: string | undefined,
  shown: QueuedMessage[],
  signal: AbortSignal,
): Promise<void> {
  for (let last = shown; !signal.aborted; await sleep(POLL_MS, undefined, { signal }).catch(() => {})) {
    // More may change within the last one's millisecond, so that is read again.
    const known = new Set(last.map(lineOf));
    last = await outbox.recent({ queueId, since: last.at(-1)?.updatedAt, limit: MOST });
    for (const line of last.map(lineOf)) if (!known.has(line)) print({}, null, line);
  }
}

export function tail(
  queueId: string | undefined,
  options: { lines: string; follow?: boolean; json?: boolean },
  signal: AbortSignal,
): Promise<void> {
  const limit = Number(options.lines);
  if (!Number.isInteger(limit) || limit < 1 || limit > MOST)
    throw new UsageError(`Give --lines a whole number from 1 to ${MOST}.`);
  return withGateway(async ({ store }) => {
    const { outbox, mailboxes, subscriptions } = store.chat;
    if (
      queueId !== undefined &&
      !(await mailboxes.find({ id: queueId })) &&
      !(await subscriptions.find({ id: queueId }))
    ) {
      throw new UsageError(`"${queueId}" is no mailbox or subscription: "warroom chat mailboxes" lists their ids.`);
    }
    const latest = await outbox.recent({ queueId, limit });
    print(options, queuedMessageSchema.array().parse(latest), latest.map(lineOf).join('\n') || 'No deliveries yet.');
    if (options.follow) await follow(outbox, queueId, latest, signal);
  });
}
