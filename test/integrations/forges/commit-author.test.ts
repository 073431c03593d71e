import fc from 'fast-check';
import { expect, test } from 'vitest';
import { configSchema } from '../../../src/config/schema.ts';
import { parseAuthor } from '../../../src/domain/commit-author.ts';
import { RetryLaterError } from '../../../src/domain/errors.ts';
import { commitAuthorOf } from '../../../src/integrations/forge/commit-author.ts';
import { connect } from './set-up.ts';

test.each([
  ['github', {}, { name: 'operator', email: '41+operator@users.noreply.127.0.0.1' }],
  ['github', { bot: 'app' }, { name: 'app[bot]', email: '41+app[bot]@users.noreply.127.0.0.1' }],
  ['gitlab', {}, { name: 'operator', email: 'commits@example.com' }],
])("on %s with %j the author is the token's account, unless the project names one", async (kind, options, author) => {
  const { forge } = await connect(kind, options);
  expect(await commitAuthorOf({}, async () => forge)).toEqual(author);
  const named = await commitAuthorOf({ commitAuthor: 'Zoë Bot <bot@example.com>' }, async () => forge);
  expect(named).toEqual({ name: 'Zoë Bot', email: 'bot@example.com' });
});

test('a refusal leaves warroom the author, and an outage is waited for', async () => {
  const { service, forge } = await connect('github');
  service.fail(/users/, { status: 403, body: { message: 'Resource not accessible' } });
  expect(await commitAuthorOf({}, async () => forge)).toBeUndefined();
  service.fail(/users/, { status: 502 });
  await expect(commitAuthorOf({}, async () => forge)).rejects.toThrow(RetryLaterError);
});

test.each(['bot@example.com', '... <a@b.c>', 'Bot <nobody>', 'A\nB <a@b.c>'])('%j is no author', (commitAuthor) => {
  expect(() => configSchema.parse({ projects: { shop: { repo: '/shop', commitAuthor } } })).toThrow(/write it like/);
});

test("no author's name can break out of a commit's header", () => {
  const staysInside = (name) => !/[<>\n\0]/.test(parseAuthor(`${name} <a@b.c>`)?.name ?? '');
  fc.assert(fc.property(fc.string({ unit: 'binary-ascii' }), staysInside), { seed: 1 });
});
