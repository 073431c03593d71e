import { bootstrap } from '../../chat/gateway/accounts.ts';
import * as archives from '../../chat/gateway/archive.ts';
import type { GatewayContext } from '../../chat/gateway/context.ts';
import { accountInput } from '../../chat/gateway/inputs.ts';
import { unpause } from '../../chat/gateway/mailboxes.ts';
import { type Kind, kindOf, rotateSigningSecret, rotateToken } from '../../chat/gateway/tokens.ts';
import { accountSchema, mailboxView } from '../../chat/gateway/views.ts';
import { daemonIsRunning } from '../../daemon/presence.ts';
import { BUILT_IN } from '../../domain/chat/message.ts';
import type { Resource } from '../../domain/chat/resources.ts';
import { UsageError } from '../../domain/errors.ts';
import { parseAs } from '../../domain/request-fields.ts';
import type { Match, ResourceTable } from '../../store/chat/resources.ts';
import { print, say } from '../output.ts';
import { withGateway } from '../with-gateway.ts';

type Options = { json?: boolean };

const OWN_MAILBOX =
  "That is warroom's own, and follows the config: change chat.allow, chat.reports or the bot's variables.";

function unknown(id: string, what: string): UsageError {
  if (id === BUILT_IN) return new UsageError(OWN_MAILBOX);
  return new UsageError(
    `"${id}" is not the id of ${what}: "warroom chat accounts", "mailboxes" and "connections" list ids.`,
  );
}

/** Of any account. */
async function active<T extends Resource>(table: ResourceTable<T>, id: string, what = 'anything'): Promise<T> {
  const found = await table.find({ id } as Match<T>);
  if (!found) throw unknown(id, what);
  if (found.accountId === BUILT_IN) throw new UsageError(OWN_MAILBOX);
  if (found.archivedAt) throw new UsageError(`${id} is archived: use another, or create a new one.`);
  return found;
}

export function bootstrapAccount(given: string | undefined, options: Options): Promise<void> {
  const { name } = parseAs(accountInput, { name: given ?? 'main' }, 'The account');
  return withGateway(async (context) => {
    const { created, secrets } = await bootstrap(context, name);
    say(`Account ${created.id} is created. Its API key is shown only this once.`);
    print(options, { ...accountSchema.parse(created), ...secrets }, secrets.apiKey);
  });
}

export function unpauseMailbox(id: string, options: Options & { skip?: boolean }): Promise<void> {
  return withGateway(async (context) => {
    const mailbox = await unpause(context, await active(context.store.chat.mailboxes, id, 'a mailbox'), options.skip);
    const when = daemonIsRunning(context.settings) ? 'now' : 'when "warroom serve" runs';
    print(options, mailboxView(mailbox), `${id} is active: its messages are delivered ${when}.`);
  });
}

async function replace(context: GatewayContext, id: string, secret: boolean): Promise<[name: string, value: string]> {
  const { accounts, mailboxes, connections, subscriptions } = context.store.chat;
  const kind = kindOf(id);
  if (kind === 'subscription')
    return ['webhookSecret', await rotateSigningSecret(context, subscriptions, await active(subscriptions, id))];
  if (kind === 'mailbox' && secret)
    return ['webhookSecret', await rotateSigningSecret(context, mailboxes, await active(mailboxes, id))];
  if (secret) throw unknown(id, 'a mailbox or a subscription');
  if (kind === 'mailbox') return ['mcpToken', await rotateToken(mailboxes, kind, await active(mailboxes, id))];
  if (kind === 'account') return ['apiKey', await rotateToken(accounts, kind, await active(accounts, id))];
  if (kind === 'connection')
    return ['inboundToken', await rotateToken(connections, kind, await active(connections, id))];
  throw unknown(id, 'an account, a mailbox or a connection');
}

export function rotate(id: string, options: Options & { secret?: boolean }): Promise<void> {
  return withGateway(async (context) => {
    const [name, value] = await replace(context, id, options.secret ?? false);
    say(`The old ${name} of ${id} no longer works. The new one is shown only this once.`);
    print(options, { id, [name]: value }, value);
  });
}

export function archive(id: string, options: Options): Promise<void> {
  return withGateway(async (context) => {
    const { accounts, credentials, mailboxes, connections, chats, subscriptions } = context.store.chat;
    const ways: Record<Kind, () => Promise<Resource>> = {
      account: async () => archives.archiveAccount(context, await active(accounts, id)),
      credential: async () => archives.archiveCredential(context, await active(credentials, id)),
      mailbox: async () => archives.archiveMailbox(context, await active(mailboxes, id)),
      connection: async () => archives.archiveConnection(context, await active(connections, id)),
      chat: async () => archives.archiveChat(context, await active(chats, id)),
      subscription: async () => archives.archiveSubscription(context, await active(subscriptions, id)),
    };
    const kind = kindOf(id);
    if (!kind) throw unknown(id, 'anything');
    const { archivedAt } = await ways[kind]();
    print(options, { id, archivedAt }, `${id} is archived.`);
  });
}
