import { createAccount } from '../../chat/gateway/accounts.ts';
import * as archive from '../../chat/gateway/archive.ts';
import { createChat, updateChat } from '../../chat/gateway/chats.ts';
import { createConnection, updateConnection } from '../../chat/gateway/connections.ts';
import type { GatewayContext } from '../../chat/gateway/context.ts';
import { createCredential, updateCredential } from '../../chat/gateway/credentials.ts';
import * as inputs from '../../chat/gateway/inputs.ts';
import { createMailbox, updateMailbox } from '../../chat/gateway/mailboxes.ts';
import { ForbiddenError } from '../../chat/gateway/owned.ts';
import { createSubscription, updateSubscription } from '../../chat/gateway/subscriptions.ts';
import * as views from '../../chat/gateway/views.ts';
import type { Account } from '../../domain/chat/resources.ts';
import { operationsOf } from './collection.ts';
import type { Operation } from './operation.ts';

/** Creating, listing, reading, changing and archiving each kind of thing that an account owns. */
export function resourceOperations(context: GatewayContext): Operation<Account>[] {
  const { accounts, credentials, mailboxes, connections, chats, subscriptions } = context.store.chat;
  return [
    ...operationsOf({
      plural: 'accounts',
      table: accounts,
      schema: views.accountSchema,
      input: inputs.accountInput,
      changes: inputs.accountInput.partial(),
      shownOnce: ['apiKey'],
      async create({ role }, { name }) {
        if (role !== 'founder') throw new ForbiddenError('Only the first account may create others: use its key.');
        return createAccount(context, name);
      },
      update: ({ id }, changes) => accounts.update(id, changes),
      archive: (account) => archive.archiveAccount(context, account),
    }),
    ...operationsOf({
      plural: 'credentials',
      table: credentials,
      schema: views.credentialSchema,
      input: inputs.credentialInput,
      changes: inputs.credentialInput.partial(),
      create: async ({ id }, input) => ({ created: await createCredential(context, id, input) }),
      update: (credential, changes) => updateCredential(context, credential, changes),
      archive: (credential) => archive.archiveCredential(context, credential),
    }),
    ...operationsOf({
      plural: 'mailboxes',
      table: mailboxes,
      schema: views.mailboxSchema,
      view: views.mailboxView,
      input: inputs.mailboxInput,
      changes: inputs.mailboxInput.partial(),
      shownOnce: ['mcpToken', 'webhookSecret'],
      create: ({ id }, input) => createMailbox(context, id, input),
      update: (mailbox, changes) => updateMailbox(context, mailbox, changes),
      archive: (mailbox) => archive.archiveMailbox(context, mailbox),
    }),
    ...operationsOf({
      plural: 'connections',
      table: connections,
      schema: views.connectionSchema,
      view: views.connectionView,
      input: inputs.connectionInput,
      changes: inputs.connectionChanges,
      shownOnce: ['inboundToken'],
      ofMailbox: true,
      create: ({ id }, input) => createConnection(context, id, input),
      update: (connection, changes) => updateConnection(context, connection, changes),
      archive: (connection) => archive.archiveConnection(context, connection),
    }),
    ...operationsOf({
      plural: 'chats',
      table: chats,
      schema: views.chatSchema,
      view: views.chatView,
      input: inputs.chatInput,
      changes: inputs.chatChanges,
      ofMailbox: true,
      create: async ({ id }, input) => ({ created: await createChat(context, id, input) }),
      update: (chat, changes) => updateChat(context, chat, changes),
      archive: (chat) => archive.archiveChat(context, chat),
    }),
    ...operationsOf({
      plural: 'subscriptions',
      table: subscriptions,
      schema: views.subscriptionSchema,
      input: inputs.subscriptionInput,
      changes: inputs.subscriptionInput.partial(),
      shownOnce: ['webhookSecret'],
      create: ({ id }, input) => createSubscription(context, id, input),
      update: (subscription, changes) => updateSubscription(context, subscription, changes),
      archive: (subscription) => archive.archiveSubscription(context, subscription),
    }),
  ];
}
