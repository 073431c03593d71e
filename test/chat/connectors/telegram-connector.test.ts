import { expect, test } from 'vitest';
import { setUpConnector, until } from './harness.ts';

const setUp = () => setUpConnector('telegram');
const refusal = (status, more = {}) => ({
  status,
  body: { ok: false, error_code: status, description: 'No', ...more },
});

test('commands, topics, captions and anonymous admins', async () => {
  const { platform, inbox, listen, heard } = await setUp();
  await listen();
  for (const text of ['/status', '/status@testnamebot 1', '/status@OtherBot', '/usr/bin is full'])
    await platform.say(text);
  await platform.say('in a topic', { replyTo: '77', more: { is_topic_message: true, message_thread_id: 77 } });
  await platform.say('', { more: { text: undefined, caption: 'see', photo: [{}] } });
  await platform.say('approve', { more: { sender_chat: { id: -1001234, title: 'incidents' } } });
  await platform.say('', { more: { text: undefined, new_chat_members: [] } });
  await platform.say('my own', { from: { id: '666', name: 'Bot' } });
  expect(await heard()).toHaveLength(7);
  expect(inbox.messages.slice(0, 7)).toMatchObject([
    ...[true, true, false, false].map((addressed) => ({ addressed })),
    { thread: '77', replyTo: undefined },
    { text: 'see\n[attachment: photo]' },
    { sender: { id: '-1001234' } },
  ]);
});

test('a code block arrives with the fences that its writer typed', async () => {
  const { platform, listen, heard } = await setUp();
  await listen();
  const entities = [
    { type: 'bold', offset: 0, length: 2 },
    { type: 'pre', offset: 3, length: 8, language: 'repro' },
    { type: 'pre', offset: 18, length: 3 },
  ];
  await platform.say('💥\nnpm test\ngives NaN', { more: { entities } });
  expect(await heard()).toEqual(['💥\n```repro\nnpm test\n```\ngives \n```\nNaN\n```']);
});

test.each([
  ['another bot', { bot: 1, at: Date.now() }],
  ['last week', { bot: 666, at: Date.now() - 8 * 24 * 3600_000 }],
])('the offset of %s confirms nothing', async (_, cursor) => {
  const { platform, inbox, listen, heard } = await setUp();
  await platform.say('waiting');
  inbox.cursor = JSON.stringify({ ...cursor, offset: 5000 });
  await listen();
  expect(await heard()).toEqual(['waiting']);
});

test('the saved offset confirms what was stored just before a kill', async () => {
  const { platform, inbox, listen, heard } = await setUp();
  await platform.say('stored');
  await platform.say('not stored');
  inbox.cursor = JSON.stringify({ bot: 666, at: Date.now(), offset: 2 });
  await listen();
  expect(await heard()).toEqual(['not stored']);
});

test.each([
  ['https://example.com/hook', 'failed', /has a webhook: remove it/],
  ['', 'reconnecting', /Another program is polling/],
])('a conflict with the webhook %j is explained', async (url, state, detail) => {
  const { platform, connector, inbox } = await setUp();
  platform.fail(/getUpdates/, refusal(409), { times: 100 });
  platform.fail(/getWebhookInfo/, { body: { ok: true, result: { url } } }, { times: 100 });
  connector.start(inbox);
  await until(() => expect(connector.health()).toEqual({ state, detail: expect.stringMatching(detail) }));
});

test("a refusal names a group's new id, and never the token", async () => {
  const { platform, post } = await setUp();
  const description = `No route for /bot${platform.options.secrets.botToken}/sendMessage`;
  platform.fail(/sendMessage/, refusal(400, { description, parameters: { migrate_to_chat_id: -1009 } }));
  await expect(post('Hello.')).rejects.toThrow(/bot\[redacted\]\/sendMessage.*new id, -1009/);
});

test('a rate limit that never ends is handed on after a few tries', async () => {
  const { platform, post } = await setUp();
  platform.rateLimitNext(0, 100);
  await expect(post('Hello.')).rejects.toThrow(/rate limit/);
  expect(platform.requests).toHaveLength(5);
});
