import { z } from 'zod';
import type { GatewayContext } from '../../chat/gateway/context.ts';
import { recapSchema, switchChat } from '../../chat/gateway/focus.ts';
import { mailboxHealthSchema, readHealth } from '../../chat/gateway/health.ts';
import { focusInput, unpauseInput } from '../../chat/gateway/inputs.ts';
import { unpause } from '../../chat/gateway/mailboxes.ts';
import { findActive, findOwned } from '../../chat/gateway/owned.ts';
import { type Kind, rotateSigningSecret, rotateToken, type TokenHolder } from '../../chat/gateway/tokens.ts';
import { entrySchema, entryView, mailboxSchema, mailboxView, queuedMessageSchema } from '../../chat/gateway/views.ts';
import type { Account, Endpoint } from '../../domain/chat/resources.ts';
import { pageSize, sequenceNumber } from '../../domain/request-fields.ts';
import type { ResourceTable } from '../../store/chat/resources.ts';
import { secretsSchema } from './collection.ts';
import { type Operation, operation } from './operation.ts';

const page = z.strictObject({ limit: pageSize });

function tokenRotation<T extends TokenHolder>(
  plural: string,
  table: ResourceTable<T>,
  kind: Kind,
  name: string,
): Operation<Account> {
  return operation({
    method: 'post',
    path: `/${plural}/{id}/rotate-token`,
    summary: `Replace the ${kind}'s ${name}; the old one stops working at once`,
    output: secretsSchema([name]),
    run: async ({ caller, id }) => ({ [name]: await rotateToken(table, kind, await findActive(table, caller.id, id)) }),
  });
}

function endpointOperations<T extends Endpoint>(
  context: GatewayContext,
  plural: string,
  table: ResourceTable<T>,
): Operation<Account>[] {
  return [
    operation({
      method: 'post',
      path: `/${plural}/{id}/rotate-secret`,
      summary: 'Replace the secret that signs its webhooks',
      output: secretsSchema(['webhookSecret']),
      run: async ({ caller, id }) => ({
        webhookSecret: await rotateSigningSecret(context, table, await findActive(table, caller.id, id)),
      }),
    }),
    operation({
      method: 'get',
      path: `/${plural}/{id}/deliveries`,
      summary: 'List the deliveries that changed last',
      input: page,
      output: z.object({ deliveries: z.array(queuedMessageSchema) }),
      async run({ caller, id, input }) {
        const queue = await findOwned(table, caller.id, id);
        return { deliveries: await context.store.chat.outbox.recent({ ...input, queueId: queue.id }) };
      },
    }),
  ];
}

/** What an account can do beyond creating, reading, changing and archiving. */
export function actionOperations(context: GatewayContext): Operation<Account>[] {
  const { accounts, mailboxes, connections, subscriptions, chats, history } = context.store.chat;
  return [
    tokenRotation('accounts', accounts, 'account', 'apiKey'),
    tokenRotation('mailboxes', mailboxes, 'mailbox', 'mcpToken'),
    tokenRotation('connections', connections, 'connection', 'inboundToken'),
    ...endpointOperations(context, 'mailboxes', mailboxes),
    ...endpointOperations(context, 'subscriptions', subscriptions),
    operation({
      method: 'post',
      path: '/mailboxes/{id}/unpause',
      summary: 'Resume its deliveries, starting with the messages that it kept',
      input: unpauseInput,
      output: mailboxSchema,
      run: async ({ caller, id, input }) =>
        mailboxView(await unpause(context, await findActive(mailboxes, caller.id, id), input.skip)),
    }),
    operation({
      method: 'post',
      path: '/mailboxes/{id}/focus',
      summary: 'Move its focus, as the tool switch_chat does',
      input: focusInput,
      output: recapSchema,
      run: async ({ caller, id, input }) => switchChat(context, await findActive(mailboxes, caller.id, id), input),
    }),
    operation({
      method: 'get',
      path: '/chats/{id}/messages',
      summary: "Read a chat's latest messages, oldest first, without marking them as read",
      input: page.extend({ before: sequenceNumber.optional().describe("A message's `seq`.") }),
      output: z.object({ messages: z.array(entrySchema) }),
      async run({ caller, id, input }) {
        const chat = await findOwned(chats, caller.id, id);
        return { messages: (await history.latest(chat.id, input.limit, input.before)).map(entryView) };
      },
    }),
    operation({
      method: 'get',
      path: '/health',
      summary: "Show each mailbox's backlog and last error, and the state of its connections",
      output: z.object({ mailboxes: z.array(mailboxHealthSchema) }),
      run: async ({ caller }) => ({ mailboxes: await readHealth(context, caller.id) }),
    }),
  ];
}
