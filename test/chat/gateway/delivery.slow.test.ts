import { describe, expect, onTestFinished, test } from 'vitest';
import { refreshGauges } from '../../../src/chat/gateway/metrics.ts';
import { registry } from '../../../src/services/metrics.ts';
import { messageOf, startReceiver } from '../../support/gateway.ts';
import { startPostgres } from '../../support/postgres.ts';
import { forTest, startGateway } from './harness.ts';

const texts = (webhooks) => webhooks.map(({ data }) => data.text);
const PLAIN = { templates: { notification: '{{text}}' } };
const FUTURE = '9999';

async function subscribe({ api, drain }, events) {
  const receiver = await forTest(startReceiver());
  const { id, webhookSecret } = await api.ok('POST', '/subscriptions', { webhookUrl: receiver.url, events });
  return Object.assign(receiver, { id, secret: webhookSecret, drain: () => drain(id, 'subscription') });
}

describe.each(['SQLite', 'PostgreSQL'])('on %s', (engine) => {
  test('messages arrive whole in the focal chat and as notifications elsewhere, and survive a pause', async () => {
    const postgres = engine === 'PostgreSQL' ? await startPostgres() : null;
    onTestFinished(() => postgres?.stop());
    const gateway = await startGateway(
      { chat: { pauseAfter: 2 } },
      { WARROOM_DATABASE_URL: postgres?.url, WARROOM_MASTER_KEY: postgres ? 'ab'.repeat(32) : undefined },
    );
    const { api, services } = gateway;
    const subscriber = await subscribe(gateway, ['new_chat', 'delivery_failed', 'mailbox_paused']);
    const { id, receiver, say, drain, inbound } = await gateway.addMailbox({
      templates: { ephemeral: 'Focus: {{focus}}' },
    });
    const lobby = await api.ok('POST', '/chats', { mailboxId: id, name: 'irc:lobby' });
    await api.ok('POST', `/mailboxes/${id}/focus`, { chat: 'irc:lobby' });

    const hostile = '{{chats}} $& \0 \u{1F600}';
    const first = await inbound.ok('POST', '/inbound', messageOf('1', hostile));
    expect(await inbound.ok('POST', '/inbound', messageOf('1', hostile))).toEqual({ id: first.id, duplicate: true });
    await say(`${'Long. '.repeat(50)}The end.`, 'dev');
    receiver.answer = () => ({ status: 503 });
    expect(await drain()).toEqual({ kind: 'idle' });
    await say('While paused', 'dev');
    await drain();
    expect(receiver.tries.map((webhook) => webhook.id)).toEqual([first.id, first.id]);
    expect((await api.ok('GET', '/health')).mailboxes).toMatchObject([
      { state: 'paused', pending: 3, lastError: 'The receiver answered 503.' },
    ]);
    await services.store.chat.outbox.prune(FUTURE);

    receiver.answer = () => null;
    await api.ok('POST', `/mailboxes/${id}/unpause`);
    await Promise.all([drain(), subscriber.drain()]);
    expect(receiver.taken).toMatchObject([
      {
        ...receiver.tries[0],
        type: 'focal_message',
        data: { text: `Sender in irc:lobby:\n${hostile}`, ephemeral: 'Focus: irc:lobby', message: { text: hostile } },
      },
      {
        type: 'notification',
        data: {
          chats: [
            { name: 'irc:dev', unread: 1 },
            { name: 'irc:lobby', unread: 0, focal: true },
          ],
        },
      },
      {
        type: 'notification',
        data: { text: expect.stringContaining('- irc:dev: 2 unread\n- irc:lobby: 0 unread, in focus') },
      },
    ]);
    expect(JSON.stringify(receiver.taken[1])).not.toContain('The end.');
    expect(subscriber.taken).toMatchObject([
      { type: 'new_chat', data: { chat: { name: 'irc:lobby' } } },
      { type: 'new_chat', data: { chat: { name: 'irc:dev' } } },
      { type: 'delivery_failed', data: { mailboxId: id, deliveryId: first.id } },
      { type: 'mailbox_paused', data: { mailboxId: id } },
    ]);

    const history = async () => (await api.ok('GET', `/chats/${lobby.id}/messages`)).messages;
    expect(await history()).toMatchObject([{ text: hostile, direction: 'in' }]);
    await services.store.chat.outbox.prune(FUTURE);
    expect(await history()).toEqual([]);
  });
});

test('a webhook that fails is repeated with the same id and body, and none overtakes it', async () => {
  const gateway = await startGateway();
  const { id, receiver, say, drain } = await gateway.addMailbox(PLAIN);
  for (const text of ['a', 'b', 'c']) await say(text);
  const refusals = [null, 'drop', { status: 500 }];
  receiver.answer = async () => {
    if (receiver.tries.length === 2)
      await gateway.api.ok('PATCH', `/mailboxes/${id}`, { templates: { notification: '{{text}}!' } });
    return refusals.shift();
  };
  await drain();
  expect(texts(receiver.tries)).toEqual(['a', 'b', 'b', 'b', 'c!']);
  expect(new Set(receiver.tries.map((webhook) => JSON.stringify(webhook))).size).toBe(3);
  const { deliveries } = await gateway.api.ok('GET', `/mailboxes/${id}/deliveries`);
  expect(deliveries.map(({ state, failures }) => `${state} ${failures}`)).toEqual([
    'delivered 0',
    'delivered 2',
    'delivered 0',
  ]);
});

test('Retry-After becomes a wait for the workflow, a 410 pauses at once, and unpausing can skip', async () => {
  const { api, addMailbox, services } = await startGateway();
  const { id, receiver, say, drain } = await addMailbox(PLAIN);
  for (const text of ['poison', 'fine']) await say(text);
  receiver.answer = () => ({ status: 429, headers: { 'retry-after': '290' } });
  const { kind, waitMs } = await drain();
  expect([kind, waitMs > 100_000]).toEqual(['backing-off', true]);

  receiver.answer = ({ data }) => (data.text === 'poison' ? { status: 410 } : null);
  await api.ok('POST', `/mailboxes/${id}/unpause`);
  await drain();
  await refreshGauges(services);
  expect(await registry.metrics()).toMatch(/^warroom_chat_pending 2$.*^warroom_chat_mailboxes_paused 1$/ms);

  await api.ok('POST', `/mailboxes/${id}/unpause`, { skip: true });
  await drain();
  expect(texts(receiver.tries)).toEqual(['poison', 'poison', 'fine']);
});

test('a muted chat is kept and not announced, and a dead subscriber holds up nothing', async () => {
  const gateway = await startGateway({ chat: { pauseAfter: 1 } });
  const subscriber = await subscribe(gateway, ['new_chat']);
  subscriber.answer = () => 'drop';
  const { id, receiver, say, drain } = await gateway.addMailbox(PLAIN);
  const muted = await gateway.api.ok('POST', '/chats', { mailboxId: id, name: 'irc:noise', muted: true });
  await say('noise', 'noise');
  await say('signal');
  await Promise.all([drain(), subscriber.drain()]);
  expect(texts(receiver.taken)).toEqual(['signal']);
  expect((await gateway.api.ok('GET', `/chats/${muted.id}/messages`)).messages).toMatchObject([{ text: 'noise' }]);
  const { deliveries } = await gateway.api.ok('GET', `/subscriptions/${subscriber.id}/deliveries`);
  expect(deliveries).toMatchObject([{ state: 'dropped' }, { state: 'dropped' }]);
});

describe('a mailbox is paused, and says why,', () => {
  async function pauseReason(prepare, chat = {}) {
    const gateway = await startGateway({ chat: { pauseAfter: 1, ...chat } });
    const mailbox = await gateway.addMailbox();
    await prepare(mailbox, gateway);
    await mailbox.say('Hello');
    await mailbox.drain();
    return (await gateway.api.ok('GET', `/mailboxes/${mailbox.id}`)).pauseReason;
  }

  test('when its receiver is silent', async () => {
    const hang = ({ receiver }) => Object.assign(receiver, { answer: () => new Promise(() => {}) });
    expect(await pauseReason(hang, { timeoutSeconds: 0.05 })).toBe('The receiver did not answer within 0.05 s.');
  });

  test('when its receiver still checks with a secret that was rotated', async () => {
    const rotate = ({ id }, { api }) => api.ok('POST', `/mailboxes/${id}/rotate-secret`);
    expect(await pauseReason(rotate)).toBe('The receiver answered 401.');
  });

  test('when it is redirected', async () => {
    const elsewhere = await forTest(startReceiver());
    const redirect = ({ receiver }) =>
      Object.assign(receiver, { answer: () => ({ status: 307, headers: { location: elsewhere.url } }) });
    expect(await pauseReason(redirect)).toMatch('Redirects are not followed');
    expect(elsewhere.tries).toEqual([]);
  });

  test.each(['127.0.0.1', 'localhost'])('when %s is no longer allowed at the time of connecting', async (host) => {
    const { url, tries } = await forTest(startReceiver());
    const reason = await pauseReason(async ({ id }, { api, services }) => {
      await api.ok('PATCH', `/mailboxes/${id}`, { webhookUrl: url.replace('127.0.0.1', host) });
      services.settings.config.chat.allowPrivate = [];
    });
    expect([reason, tries]).toEqual([expect.stringContaining(`${host} is a private address`), []]);
  });
});
