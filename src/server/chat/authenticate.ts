import type { Context } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { findByToken, type TokenHolder } from '../../chat/gateway/tokens.ts';
import { credentialIn } from '../../integrations/webhook/signatures.ts';
import type { ResourceTable } from '../../store/chat/resources.ts';

/** Finds whose token a request bears. Each kind of token opens only its own routes, and the operator's opens none. */
export function holderIn<T extends TokenHolder>(
  table: ResourceTable<T>,
  tokenName: string,
): (c: Context) => Promise<T> {
  return async (c) => {
    const isBearer = /^bearer /i.test(c.req.header('authorization') ?? '');
    const holder = isBearer && (await findByToken(table, credentialIn(c.req.raw.headers) ?? ''));
    if (holder) return holder;
    c.header('www-authenticate', 'Bearer');
    throw new HTTPException(401, { message: `Send "Authorization: Bearer TOKEN", with ${tokenName}.` });
  };
}
