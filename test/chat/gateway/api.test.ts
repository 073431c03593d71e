import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readSecrets } from '../../../src/chat/gateway/credentials.ts';
import { TOKEN } from '../../support/backend.ts';
import { gatewayAt, messageOf, startReceiver } from '../../support/gateway.ts';
import { forTest, startGateway } from './harness.ts';

const SECRET = 'a-very-secret-value';

/** One of each kind of resource, by its path. */
async function furnish(gateway) {
  const { api, account } = gateway;
  const mailbox = await gateway.addMailbox();
  const subscription = { webhookUrl: mailbox.receiver.url, events: ['new_chat'] };
  return {
    accounts: account,
    credentials: await api.ok('POST', '/credentials', { name: 'bot', secrets: { token: SECRET } }),
    mailboxes: mailbox,
    connections: mailbox.connection,
    chats: await api.ok('POST', '/chats', { mailboxId: mailbox.id, name: 'irc:lobby' }),
    subscriptions: await api.ok('POST', '/subscriptions', subscription),
  };
}

test('each kind of resource is created, listed, read, changed and archived', async () => {
  const gateway = await startGateway();
  const { api } = gateway;
  const owned = await furnish(gateway);
  const changes = {
    subscriptions: { events: ['mailbox_paused'] },
    chats: { title: 'The lobby', muted: true },
    connections: { mcpUrl: `${owned.mailboxes.receiver.url}/mcp` },
    mailboxes: { name: 'renamed', templates: { ephemeral: '{{time}}' } },
    credentials: { name: 'renamed' },
  };
  for (const [plural, change] of Object.entries(changes)) {
    const path = `/${plural}/${owned[plural].id}`;
    const changed = await api.ok('PATCH', path, change);
    expect(changed).toMatchObject(change);
    expect([await api.ok('GET', path), await api.ok('GET', `/${plural}`)]).toEqual([changed, { [plural]: [changed] }]);

    const archived = await api.ok('DELETE', path);
    expect(archived.archivedAt).not.toBeNull();
    expect(await api.ok('DELETE', path)).toEqual(archived);
    expect(await api.ok('GET', `/${plural}`)).toEqual({ [plural]: [] });
    expect(await api.ok('GET', `/${plural}?archived=true`)).toEqual({ [plural]: [archived] });
    expect((await api('PATCH', path, change)).status).toBe(409);
  }
  expect(await api.ok('PATCH', `/accounts/${owned.accounts.id}`, { name: 'renamed' })).toMatchObject({
    name: 'renamed',
  });
});

test("no operation of the OpenAPI document shows or touches another account's things", async () => {
  const gateway = await startGateway();
  const owned = await furnish(gateway);
  const tenant = await gateway.addTenant();
  const { paths } = await (await fetch(`${gateway.url}/chat/openapi.json`)).json();
  const byId = Object.entries(paths)
    .filter(([path]) => path.includes('{id}'))
    .flatMap(([path, methods]) => Object.keys(methods).map((method) => [method.toUpperCase(), path]));
  expect(byId.length).toBeGreaterThan(25);
  for (const [method, path] of byId) {
    const body = path.endsWith('/focus') ? { chat: null } : undefined;
    const { status } = await tenant.api(method, path.replace('{id}', owned[path.split('/')[1]].id), body);
    expect([method, path, status]).toEqual([method, path, 404]);
  }
  for (const path of [...Object.keys(owned), 'health', `chats?mailboxId=${owned.mailboxes.id}`]) {
    const listed = Object.values(await tenant.api.ok('GET', `/${path}`)).flat();
    expect(listed.map(({ id }) => id)).toEqual(path === 'accounts' ? [tenant.id] : []);
  }

  const own = await gateway.addMailbox({}, tenant.api);
  const borrowings = [
    ['POST', '/connections', { mailboxId: owned.mailboxes.id, platform: 'matrix' }],
    ['POST', '/connections', { mailboxId: own.id, platform: 'matrix', credentialId: owned.credentials.id }],
    ['PATCH', `/connections/${own.connection.id}`, { credentialId: owned.credentials.id }],
    ['POST', '/chats', { mailboxId: owned.mailboxes.id, name: 'irc:other' }],
  ];
  for (const request of borrowings) expect((await tenant.api(...request)).status).toBe(404);
  expect((await tenant.api('POST', '/accounts', { name: 'another' })).status).toBe(403);
  expect((await gateway.api('GET', `/mailboxes/${own.id}`)).status).toBe(404);
});

test('a secret is shown at most once, and is in no file in the clear', async () => {
  const gateway = await startGateway();
  const { api, services } = gateway;
  const owned = await furnish(gateway);
  const { mcpToken, webhookSecret, connection } = owned.mailboxes;
  const secrets = [
    SECRET,
    gateway.account.apiKey,
    mcpToken,
    webhookSecret,
    connection.inboundToken,
    owned.subscriptions.webhookSecret,
  ];
  const shown = JSON.stringify([
    owned.credentials,
    await Promise.all(Object.keys(owned).map((plural) => api.ok('GET', `/${plural}`))),
  ]);
  const files = readdirSync(services.settings.home).filter((name) => name.startsWith('warroom.db'));
  const stored = files.map((name) => readFileSync(join(services.settings.home, name), 'latin1')).join('');
  expect(stored).toContain(owned.credentials.id);
  expect(secrets.filter((secret) => (shown + stored).includes(secret))).toEqual([]);
  expect(shown).not.toMatch(/sealed|hash/i);
  expect(services.redact(`It is ${mcpToken}.`)).toBe('It is [redacted].');

  await api.ok('PATCH', `/credentials/${owned.credentials.id}`, { secrets: { token: 'another' } });
  expect(await readSecrets(services, owned.credentials.id)).toEqual({ token: 'another' });
});

test('a token opens only its own routes, until it is rotated or its account is archived', async () => {
  const gateway = await startGateway();
  const { api, url, account } = gateway;
  const { mcpToken, connection } = await gateway.addMailbox();
  const requests = [
    ['GET', '/mailboxes'],
    ['GET', '/admin/mcp'],
    ['GET', '/mcp'],
    ['POST', '/inbound', messageOf('1', 'Hello')],
  ];
  const opens = (token) =>
    Promise.all(requests.map(async (request) => (await gatewayAt(url, token)(...request)).status !== 401));
  const NONE = [false, false, false, false];
  expect(await opens(account.apiKey)).toEqual([true, true, false, false]);
  expect(await opens(mcpToken)).toEqual([false, false, true, false]);
  expect(await opens(connection.inboundToken)).toEqual([false, false, false, true]);
  for (const token of [TOKEN, '', 'null']) expect(await opens(token)).toEqual(NONE);
  expect((await fetch(`${url}/api/incidents`, { headers: { authorization: `Bearer ${account.apiKey}` } })).status).toBe(
    401,
  );

  const { inboundToken } = await api.ok('POST', `/connections/${connection.id}/rotate-token`);
  expect(await opens(connection.inboundToken)).toEqual(NONE);
  expect(await opens(inboundToken)).toEqual([false, false, false, true]);

  await api.ok('DELETE', `/accounts/${account.id}`);
  for (const token of [account.apiKey, mcpToken, inboundToken]) expect(await opens(token)).toEqual(NONE);
});

test('bad input gets a sentence with the remedy', async () => {
  const gateway = await startGateway();
  const { id: mailboxId, receiver, connection } = await gateway.addMailbox();
  const { id: credentialId } = await gateway.api.ok('POST', '/credentials', { name: 'a', secrets: { token: SECRET } });
  await gateway.api.ok('PATCH', `/connections/${connection.id}`, { credentialId });
  const mailbox = (fields) => ['POST', '/mailboxes', { name: 'a', webhookUrl: receiver.url, ...fields }];
  const connect = (fields) => ['POST', '/connections', { mailboxId, ...fields }];
  const cases = [
    [['POST', '/mailboxes', '{"name":'], 400, 'not JSON'],
    [['POST', '/mailboxes', '[]'], 400, 'give a JSON object'],
    [['POST', '/mailboxes', `"${'x'.repeat(2 ** 20)}"`], 413, 'over 1 MiB'],
    [mailbox({ webhookUrl: 'not a URL' }), 400, 'webhookUrl is not valid: it is not an http or https URL'],
    [mailbox({ webhookUrl: receiver.url.replace('//', '//me:pw@') }), 400, 'leave the user and password out'],
    [mailbox({ colour: 'red' }), 400, '"colour"'],
    [mailbox({ name: 'a\u001b[2J' }), 400, 'control character'],
    [mailbox({ templates: { notification: '{{body}}' } }), 400, 'there is no {{body}}'],
    [connect({ platform: 'irc' }), 409, 'has a connection to irc'],
    [connect({ platform: 'matrix', connector: 'hosted' }), 400, 'make this connector "outside"'],
    [connect({ platform: 'slack', settings: { apiUrl: receiver.url }, credentialId }), 400, 'botToken'],
    [['POST', '/chats', { mailboxId, name: 'matrix:room' }], 400, 'has a connection to'],
    [['DELETE', `/credentials/${credentialId}`], 409, 'uses this credential'],
    [['GET', `/mailboxes/${mailboxId}/deliveries?limit=none`], 400, 'limit'],
    [['GET', '/mailboxes/%00'], 404, 'check the id'],
  ];
  for (const [request, status, sentence] of cases) {
    expect(await gateway.api(...request)).toEqual({ status, body: { error: expect.stringContaining(sentence) } });
  }
});

test('a body that is not UTF-8 is refused rather than garbled', async () => {
  const { url, account } = await startGateway();
  const response = await fetch(`${url}/chat/accounts`, {
    method: 'POST',
    headers: { authorization: `Bearer ${account.apiKey}` },
    body: Buffer.from('{"name": "café"}', 'latin1'),
  });
  expect([response.status, (await response.json()).error]).toEqual([400, expect.stringContaining('UTF-8')]);
});

test('no URL of an account may name a private address that the operator has not listed', async () => {
  const gateway = await startGateway();
  const { id: mailboxId, connection } = await gateway.addMailbox();
  const { url, tries } = await forTest(startReceiver());
  gateway.services.settings.config.chat.allowPrivate = [];
  const requests = [
    ['POST', '/mailboxes', { name: 'a', webhookUrl: url }],
    ['PATCH', `/mailboxes/${mailboxId}`, { webhookUrl: url.replace('127.0.0.1', 'localhost') }],
    ['POST', '/subscriptions', { webhookUrl: url, events: ['new_chat'] }],
    ['PATCH', `/connections/${connection.id}`, { mcpUrl: url }],
    ['POST', '/connections', { mailboxId, platform: 'telegram', settings: { apiUrl: url } }],
  ];
  for (const request of requests) {
    expect(await gateway.api(...request)).toEqual({
      status: 400,
      body: { error: expect.stringContaining('chat.allowPrivate') },
    });
  }
  expect(tries).toEqual([]);
});
