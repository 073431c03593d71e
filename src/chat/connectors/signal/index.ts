import { z } from 'zod';
import { UsageError } from '../../../domain/errors.ts';
import { defineConnector } from '../shared/define-connector.ts';
import { checkedId } from '../shared/errors.ts';
import { notSignal, passingFailure, resultsSchema } from './errors.ts';
import { httpTransport } from './http.ts';
import { LIMIT, messageId, readMessage, splitId, toSignal } from './messages.ts';
import { tcpTransport } from './tcp.ts';

const PERSON = /^(?:\+\d{5,20}|[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12})$/i;
const GROUP = /^[A-Za-z\d+/]{22,43}={1,2}$/;

const sentSchema = z.object({ timestamp: z.number(), results: resultsSchema.default([]) });

function addressOf(handle: string): object {
  if (PERSON.test(handle)) return { recipient: [handle] };
  return { groupId: checkedId(handle, GROUP, "a Signal number, UUID or group's id") };
}

export const createSignal = defineConnector('signal', ({ settings: { apiUrl, account } }) => {
  const url = new URL(apiUrl);
  const transport = (url.protocol === 'tcp:' ? tcpTransport : httpTransport)(url, account);

  /** A message to a group counts as sent when any member got it. */
  async function send(method: string, handle: string, params: object): Promise<{ handle: string; id: string }> {
    const { data } = sentSchema.safeParse(await transport.call(method, { ...addressOf(handle), ...params }));
    if (!data) throw notSignal();
    const { timestamp, results } = data;
    if (results.length > 0 && !results.some(({ type }) => type === 'SUCCESS')) {
      throw passingFailure(results) ?? new UsageError(`Nobody in ${handle} got the message: see signal-cli's log.`);
    }
    const person = PERSON.test(handle) ? results[0]?.recipientAddress?.uuid : null;
    return { handle: person ?? handle, id: messageId(timestamp, account) };
  }

  return {
    name: 'Signal',
    limit: LIMIT,
    emoji: 'The emoji itself, such as 👀.',
    check: () => transport.call('listGroups', {}).then(() => account),
    async listen(session) {
      for await (const event of transport.receive(session.connected, session.signal)) {
        const message = readMessage(event, account);
        if (message) await session.deliver(message);
      }
    },
    async send({ handle, thread }, runs) {
      const quote = thread ? splitId(thread) : undefined;
      return send('send', handle, { ...toSignal(runs), quoteTimestamp: quote?.timestamp, quoteAuthor: quote?.author });
    },
    async react({ handle }, id, emoji) {
      const { timestamp, author } = splitId(id);
      await send('sendReaction', handle, { emoji, targetTimestamp: timestamp, targetAuthor: author });
    },
  };
});
