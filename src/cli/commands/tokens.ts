import { loadSettings } from '../../config/settings.ts';
import { withServices } from '../../daemon/with-services.ts';
import type { Role } from '../../domain/access.ts';
import { createToken, revokeToken } from '../../server/security/named-tokens.ts';
import type { TokenStore } from '../../store/tokens.ts';
import { print, say, table } from '../output.ts';

type Options = { json?: boolean };

async function withTokens<T>(use: (tokens: TokenStore) => Promise<T>): Promise<T> {
  return withServices(await loadSettings(), 'file', ({ store }) => use(store.tokens));
}

/** Only the token goes to stdout, so that a script can take it. */
export async function create(name: string, options: Options & { role: Role }): Promise<void> {
  const created = await withTokens((tokens) => createToken(tokens, name.trim(), options.role));
  say(`Made the ${created.role} token of ${created.name}. Copy it: it is not shown again.`);
  print(options, created, created.token);
}

export async function list(options: Options): Promise<void> {
  const all = await withTokens((tokens) => tokens.list());
  const rows = all.map(({ name, role, createdAt }) => [name, role, createdAt.slice(0, 10)]);
  const none = 'There are no named tokens: "warroom tokens create NAME" makes one.';
  print(options, all, all.length > 0 ? table([['Name', 'Role', 'Created'], ...rows]) : none);
}

export async function revoke(name: string, options: Options): Promise<void> {
  const revoked = await withTokens((tokens) => revokeToken(tokens, name));
  print(options, revoked, `Revoked the token of ${revoked.name}. Its sessions and streams have ended.`);
}
