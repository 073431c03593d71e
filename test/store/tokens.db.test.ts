import { expect, onTestFinished, test } from 'vitest';
import { createToken, findToken, revokeToken } from '../../src/server/security/named-tokens.ts';
import { openStore } from '../../src/store/store.ts';
import { DATABASE, newDatabase } from '../support/database.ts';

test(`a name has one token, and its revocation reaches another connection, on ${DATABASE}`, async () => {
  const location = await newDatabase();
  const [one, other] = [await openStore(location), await openStore(location)];
  for (const store of [one, other]) onTestFinished(store.close);
  const tries = await Promise.allSettled([
    createToken(one.tokens, 'Zoë', 'operator'),
    createToken(other.tokens, 'ZOË'.normalize('NFD'), 'operator'),
  ]);
  expect(tries.map(({ status }) => status).sort()).toEqual(['fulfilled', 'rejected']);

  const { token, ...named } = tries.find(({ value }) => value).value;
  expect(await findToken(one.tokens, token)).toEqual(named);
  expect(await other.tokens.list()).toEqual([named]);
  expect(await revokeToken(other.tokens, 'zoë')).toEqual(named);
  expect(await findToken(one.tokens, token)).toBeUndefined();
});
