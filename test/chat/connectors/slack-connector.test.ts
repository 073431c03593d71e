import { expect, test } from 'vitest';
import { UnconfirmedPostError } from '../../../src/chat/connectors/connector.ts';
import { RetryLaterError } from '../../../src/domain/errors.ts';
import { startEmulator } from '../../support/stand-in.ts';
import { setUpConnector, until } from './harness.ts';

const setUp = () => setUpConnector('slack');
const refusal = (error, more = {}) => ({ body: { ok: false, error, ...more } });

test.each([
  ['#incidents', 'C0INCIDENTS'],
  ['on-call', 'C0ONCALL1'],
])('posts once to %s, however far back the post is', async (name, id) => {
  const { platform, post } = await setUp();
  const sent = await post('Validated.', { handle: name });
  for (const key of ['a', 'b', 'c']) await post('Other.', { handle: name, key });
  expect(await post('Reworded.', { handle: name })).toEqual(sent);
  expect(sent.handle).toBe(id);
  expect(platform.messages.map(({ metadata }) => metadata.event_payload.key)).toEqual(['inc-1', 'a', 'b', 'c']);
});

test('a long post in a thread that broke off is finished, and no part is repeated', async () => {
  const { platform, post } = await setUp();
  const { id: thread } = await platform.say('What happened?');
  const lines = ['a', 'b', 'c'].map((letter) => letter.repeat(3000));
  platform.fail(/postMessage/, { body: { ok: true } }, { after: true });
  platform.fail(/postMessage/, { status: 502 }, { after: true });
  await expect(post(lines.join('\n'), { thread })).rejects.toThrow(/1 of the message's 3 parts arrived/);
  const { ids } = await post(lines.join('\n'), { thread });
  expect(platform.posted.map(({ id, text }) => [id, text.trim()])).toEqual(
    lines.map((line, part) => [ids[part], line]),
  );
});

test('it does not post when it cannot look for an earlier post', async () => {
  const { platform, post } = await setUp();
  platform.fail(/history/, refusal('missing_scope', { needed: 'channels:history' }));
  await expect(post('Validated.')).rejects.toThrow(/give the app the scope channels:history/);
  platform.fail(/history/, 'drop');
  const error = await post('Validated.').catch((thrown) => thrown);
  expect([error instanceof RetryLaterError, error instanceof UnconfirmedPostError]).toEqual([true, false]);
  expect(platform.posted).toEqual([]);
});

test("it posts once to a third party's Slack emulator", async () => {
  const emulator = await startEmulator('slack', { slack: { channels: [{ name: 'incidents' }] } });
  const options = { settings: { apiUrl: `${emulator.url}/api` }, secrets: { botToken: 'xoxb-any' } };
  const { post } = await setUpConnector('slack', { ...emulator, options, handle: '#incidents' });
  const sent = await post('Validated.');
  expect(await post('Validated.')).toEqual(sent);
  expect(await post('Validated.', { key: 'inc-2' })).not.toEqual(sent);
});

test.each([undefined, 'xapp-wrong'])(
  'with the app token %s it can send, and health names the token',
  async (appToken) => {
    const { inbox, make, reaches, post } = await setUp();
    const connector = make({ secrets: { appToken } });
    connector.start(inbox);
    await reaches('failed', connector);
    expect(connector.health().detail).toMatch(/connections:write in SLACK_APP_TOKEN/);
    expect((await post('Validated.', {}, connector)).ids).toHaveLength(1);
    expect(await connector.check().catch(({ message }) => message)).toMatch(appToken ? /SLACK_APP_TOKEN/ : /only send/);
  },
);

test('an event is acknowledged only once its message is stored', async () => {
  const { platform, inbox, listen } = await setUp();
  await listen();
  inbox.broken = true;
  await platform.say('Hello.');
  await until(() => expect(inbox.refusals).toBeGreaterThan(1));
  expect(platform.unacknowledged.size).toBe(1);
  inbox.broken = false;
  await until(() => expect(platform.unacknowledged.size).toBe(0));
  expect(inbox.messages).toHaveLength(1);
});

test('after a restart it reads every page, thread and direct chat that it missed, and nothing older', async () => {
  const { platform, connector, inbox, listen, heard, make, post } = await setUp();
  await platform.say('before its time');
  const [report] = (await post('Validated.')).ids;
  await until(() => expect(Date.now() / 1000).toBeGreaterThan(Number(report)));
  await listen();
  await connector.stop();
  await platform.say('1', { replyTo: report });
  for (const text of ['2', '3', '4']) await platform.say(text);
  await platform.say('5', { direct: true });
  platform.fail(/history/, { status: 429, headers: { 'retry-after': '0' } });
  await listen(make());
  expect(await heard()).toEqual(['1', '2', '3', '4', '5']);
  expect(inbox.messages[0]).toMatchObject({ thread: report, replyTo: report });
});

test('it reconnects when Slack asks it to, and works without the optional scopes', async () => {
  const { platform, inbox, listen, heard } = await setUp();
  platform.fail(/users\.|conversations\.info/, refusal('missing_scope'), { times: 100 });
  await listen();
  const [first] = platform.sockets;
  first.send(JSON.stringify({ type: 'disconnect', reason: 'refresh_requested' }));
  await until(() => expect([platform.listeners(), platform.sockets.has(first)]).toEqual([1, false]));
  await heard();
  expect(inbox.messages[0].sender).toEqual({ id: platform.person.id, name: platform.person.id });
});

test('edits and joins are not messages; files, links and other bots are', async () => {
  const { platform, listen, heard } = await setUp();
  await listen();
  const events = [
    { subtype: 'message_changed', text: 'edited' },
    { subtype: 'channel_join', text: 'has joined' },
    { type: 'reaction_added' },
    { subtype: 'file_share', text: 'see', files: [{ name: 'trace.log' }] },
    {
      text: '<http://cart.py|cart.py> <https://example.com/?a=1&amp;b=2> <https://example.com|here> <#C1|ops> <!here>',
    },
    { subtype: 'bot_message', user: undefined, bot_id: 'B0ALERTS', text: 'Disk full' },
  ];
  for (const [index, event] of events.entries()) {
    platform.emit({ type: 'message', channel: platform.handle, user: platform.person.id, ts: `${index}.1`, ...event });
  }
  expect(await heard()).toEqual([
    'see\n[attachment: trace.log]',
    'cart.py https://example.com/?a=1&b=2 here (https://example.com) #ops @here',
    'Disk full',
  ]);
});
