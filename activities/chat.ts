import type { QueueRef } from '../src/domain/chat/delivery.ts';
import { awaitDaemon } from '../src/intake/sweep/await-daemon.ts';
import { reportReview } from '../src/review/report-to-chat.ts';
import type { WorkerServices } from '../src/services/services.ts';
import { stepBinder } from './step.ts';

export function createChatActivities(services: WorkerServices) {
  const bind = stepBinder(services);
  return {
    regular: {
      drainQueue: bind(async (context, queue: QueueRef) => {
        // A one-shot command's config may allow other addresses, and would pause the mailbox for it.
        await awaitDaemon(context);
        const { drainQueue } = await import('../src/chat/gateway/delivery/drain.ts');
        return drainQueue(context, queue);
      }),
      reportReview: bind(reportReview),
    },
  };
}

export type ChatActivities = ReturnType<typeof createChatActivities>;
