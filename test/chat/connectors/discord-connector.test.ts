import { getEventListeners } from 'node:events';
import { expect, test } from 'vitest';
import { createClient } from '../../../src/chat/connectors/discord/client.ts';
import { ROLES } from '../../support/discord.ts';
import { setUpConnector, until } from './harness.ts';

const setUp = () => setUpConnector('discord');

test('a restart resumes the session, and reads no history', async () => {
  const { platform, connector, listen, heard, make } = await setUp();
  await listen();
  await connector.stop();
  await platform.say('while down');
  platform.requests.length = 0;
  await listen(make());
  expect(await heard()).toEqual(['while down']);
  expect(platform.sessions.size).toBe(1);
  expect(platform.requests.join()).not.toMatch(/guilds|messages/);
});

test('when the session has expired it reads channels, threads and known direct chats from history', async () => {
  const { platform, connector, listen, heard, make } = await setUp();
  await listen();
  const { id } = await platform.say('before', { direct: true });
  await heard();
  await connector.stop();
  platform.sessions.clear();
  const many = Array.from({ length: 205 }, (_, index) => `missed ${index}`);
  for (const text of many) await platform.say(text);
  await platform.say('in a thread', { thread: id });
  await platform.say('direct', { direct: true });
  await listen(make());
  expect(await heard()).toEqual(['before', ...many, 'in a thread', 'direct']);
});

test("a thread on a report belongs to the report's chat, and answers go into it", async () => {
  const { platform, inbox, listen, heard, post, use } = await setUp();
  await listen();
  const { handle, ids } = await post('Validated.');
  await platform.say('approve', { thread: ids[0] });
  await heard();
  const [{ id, thread, ...message }] = inbox.messages;
  expect(message).toMatchObject({ handle, replyTo: ids[0], title: '#incidents' });
  expect((await use('reply', { thread, text: 'Shipping.' })).handle).toBe(handle);
  await use('react', { thread, message_id: id, emoji: '👀' });
  expect(platform.posted[1].thread).toBe(`thread:${ids[0]}`);
  expect(platform.reactions).toEqual([{ id, emoji: '👀' }]);
});

test("a mention of the bot's own role addresses it, and one of another role does not", async () => {
  const { platform, inbox, listen, heard } = await setUp();
  await listen();
  for (const { id } of ROLES) await platform.say(`<@&${id}> status`);
  expect(await heard()).toEqual(['<@&800> status', '<@&801> status', 'status']);
  expect(inbox.messages.slice(0, 3).map(({ addressed }) => addressed)).toEqual([false, false, true]);
});

test('requests leave no listener on a signal that outlives them', async () => {
  const { platform } = await setUp();
  const ask = createClient(platform.options.settings.apiUrl, platform.options.secrets.botToken);
  const { signal } = new AbortController();
  await ask('the token', (api, options) => api.users.getCurrent(options), signal);
  expect(getEventListeners(signal, 'abort')).toEqual([]);
});

test('without the Message Content Intent it fails with the remedy', async () => {
  const { platform, connector, inbox, reaches } = await setUp();
  platform.portal.messageContentIntent = false;
  connector.start(inbox);
  await reaches('failed');
  expect(connector.health().detail).toMatch(/turn on Message Content Intent/);
});

test("it leaves the day's last sessions unused", async () => {
  const { platform, connector, inbox, reaches } = await setUp();
  platform.sessionStarts.remaining = 1;
  connector.start(inbox);
  await reaches('reconnecting');
  expect(connector.health().detail).toMatch(/try again in 3600 s/);
  expect(platform.sessions.size).toBe(0);
});

test('it stops while its socket is still connecting', async () => {
  const { platform, connector, inbox } = await setUp();
  const stalled = [];
  platform.http.removeAllListeners('upgrade').on('upgrade', (_, socket) => stalled.push(socket.resume()));
  connector.start(inbox);
  await until(() => expect(stalled).toHaveLength(1));
  await connector.stop();
  await until(() => expect(stalled[0].readableEnded).toBe(true));
  stalled[0].destroy();
});

test('it waits for an empty bucket to fill before it asks again', async () => {
  const { platform, post } = await setUp();
  const headers = { 'x-ratelimit-limit': '5', 'x-ratelimit-remaining': '0', 'x-ratelimit-reset-after': '600' };
  platform.fail(/POST/, { headers, body: { id: '1' } });
  await post('One.');
  await expect(post('Two.', { key: 'two' })).rejects.toThrow(/rate limit/);
  expect(platform.requests).toHaveLength(1);
});
