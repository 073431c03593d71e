import { type MailboxHealth, readHealth } from '../../chat/gateway/health.ts';
import { accountSchema, connectionView, mailboxView } from '../../chat/gateway/views.ts';
import { oneLine } from '../../render/terminal.ts';
import { print, table } from '../output.ts';
import { withGateway } from '../with-gateway.ts';

type Options = { all?: boolean; json?: boolean };

const NO_MAILBOXES =
  'No mailboxes. An account creates one at POST /chat/mailboxes; chat.allow turns on the built-in one.';

const matching = ({ all }: Options): { archivedAt?: null } => (all ? {} : { archivedAt: null });

function printList<T>(
  options: Options,
  items: T[],
  none: string,
  columns: Record<string, (item: T) => string | null>,
): void {
  const rows = items.map((item) => Object.values(columns).map((cell) => oneLine(cell(item) ?? '') || '-'));
  print(options, items, items.length > 0 ? table([Object.keys(columns), ...rows]) : none);
}

export function listAccounts(options: Options): Promise<void> {
  return withGateway(async ({ store }) => {
    const accounts = accountSchema.array().parse(await store.chat.accounts.list(matching(options)));
    printList(options, accounts, 'No accounts. Create the first with: warroom chat bootstrap', {
      ID: ({ id }) => id,
      ROLE: ({ role }) => role,
      STATE: ({ archivedAt }) => (archivedAt ? 'archived' : 'active'),
      NAME: ({ name }) => name,
    });
  });
}

export function listMailboxes(options: Options): Promise<void> {
  return withGateway(async ({ store }) => {
    printList(options, (await store.chat.mailboxes.list(matching(options))).map(mailboxView), NO_MAILBOXES, {
      ID: ({ id }) => id,
      ACCOUNT: ({ accountId }) => accountId,
      STATE: ({ archivedAt, pausedAt }) => (archivedAt && 'archived') || (pausedAt ? 'paused' : 'active'),
      NAME: ({ name }) => name,
      FOCUS: ({ focus }) => focus,
      WEBHOOK: ({ webhookUrl }) => webhookUrl,
    });
  });
}

export function listConnections(options: Options): Promise<void> {
  return withGateway(async ({ store }) => {
    const connections = (await store.chat.connections.list(matching(options))).map(connectionView);
    printList(options, connections, 'No connections. An account creates one at POST /chat/connections.', {
      ID: ({ id }) => id,
      MAILBOX: ({ mailboxId }) => mailboxId,
      PLATFORM: ({ platform }) => platform,
      STATE: ({ archivedAt, health }) => (archivedAt ? 'archived' : health.state),
      DETAIL: ({ health }) => health.detail ?? null,
    });
  });
}

function problemsOf({ lastError, connections }: MailboxHealth): string {
  const details = connections.map(({ platform, health }) => health.detail && `${platform}: ${health.detail}`);
  return [lastError, ...details].filter(Boolean).join(' ');
}

export function showHealth(options: Options): Promise<void> {
  return withGateway(async (context) => {
    printList(options, await readHealth(context), NO_MAILBOXES, {
      MAILBOX: ({ id }) => id,
      NAME: ({ name }) => name,
      STATE: ({ state }) => state,
      PENDING: ({ pending }) => String(pending),
      CONNECTIONS: ({ connections }) =>
        connections.map(({ platform, health }) => `${platform} ${health.state}`).join(', '),
      PROBLEMS: problemsOf,
    });
  });
}
