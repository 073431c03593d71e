import type { Account } from '../../domain/chat/resources.ts';
import type { GatewayContext } from './context.ts';
import { ConflictError, type Created, create } from './owned.ts';
import { newId, newToken } from './tokens.ts';

type NewAccount = Created<Account, 'apiKey'>;

export async function createAccount(
  { store }: Pick<GatewayContext, 'store'>,
  name: string,
  role: Account['role'] = 'tenant',
): Promise<NewAccount> {
  const id = newId('account');
  const { token: apiKey, tokenHash } = newToken('account');
  return {
    created: await create(store.chat.accounts, { id, accountId: id, name, role, tokenHash }),
    secrets: { apiKey },
  };
}

export async function bootstrap(context: Pick<GatewayContext, 'store'>, name: string): Promise<NewAccount> {
  const founder = await context.store.chat.accounts.find({ role: 'founder', archivedAt: null });
  if (!founder) return createAccount(context, name, 'founder');
  throw new ConflictError(
    `The first account exists: create more with its key at POST /chat/accounts, or replace a lost key with "warroom chat rotate ${founder.id}".`,
  );
}
