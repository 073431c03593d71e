import { createHash, randomBytes } from 'node:crypto';
import { isCallerName, NAME_RULE, nameKey, type Role } from '../../domain/access.ts';
import { NotFoundError, UsageError } from '../../domain/errors.ts';
import { now } from '../../domain/time.ts';
import type { NamedToken, TokenStore } from '../../store/tokens.ts';

const PREFIX = 'wr_tok_';

/** What is recorded for a caller who has no name. */
const RESERVED_NAMES = ['operator', 'assistant', 'warroom', 'the api', 'the dashboard'];

/** 256 random bits cannot be guessed from their hash, so a fast one will do. */
function hashOf(token: string): string {
  return createHash('sha256').update(token).digest('hex');
}

/** The token itself is in the answer, and nowhere else. */
export async function createToken(
  tokens: TokenStore,
  name: string,
  role: Role,
): Promise<NamedToken & { token: string }> {
  if (!isCallerName(name)) throw new UsageError(`A token's name must be ${NAME_RULE}, such as "ann".`);
  if (RESERVED_NAMES.includes(nameKey(name))) {
    throw new UsageError(`warroom itself uses the name "${name}": name the person or the program that gets the token.`);
  }
  const named = { id: randomBytes(8).toString('hex'), name, role, createdAt: now() };
  const token = PREFIX + randomBytes(32).toString('base64url');
  if (await tokens.add(named, hashOf(token))) return { ...named, token };
  throw new UsageError(`There is a token named "${name}" already: revoke it first, or choose another name.`);
}

export async function revokeToken(tokens: TokenStore, name: string): Promise<NamedToken> {
  const revoked = await tokens.remove(name);
  if (revoked) return revoked;
  throw new NotFoundError('No token has that name: "warroom tokens list" shows them.');
}

export async function findToken(tokens: TokenStore, token: string): Promise<NamedToken | undefined> {
  return token.startsWith(PREFIX) ? tokens.find('hash', hashOf(token)) : undefined;
}
