import { expect, onTestFinished, test } from 'vitest';
import { createChat } from '../../src/chat/create-chat.ts';
import { UsageError } from '../../src/domain/errors.ts';
import { RetryLaterError } from '../../src/domain/retry-later.ts';
import { startSlack } from '../support/slack.ts';
import { startEmulator } from '../support/stand-in.ts';

const post = { channel: '#incidents', text: 'Validated.', key: 'inc-1', since: new Date().toISOString() };

async function setUp() {
  const slack = await startSlack();
  onTestFinished(slack.close);
  return { slack, chat: await createChat(slack.env) };
}

test('without a token there is no chat, and a bad URL is named', async () => {
  expect(await createChat({})).toBeNull();
  await expect(createChat({ SLACK_BOT_TOKEN: 'xoxb-any', SLACK_API_URL: 'slack' })).rejects.toThrow(/SLACK_API_URL/);
});

test.each(['#incidents', 'C0INCIDENTS', 'on-call'])(
  'posts once to %s, however far back the post is',
  async (channel) => {
    const { slack, chat } = await setUp();
    const ref = await chat.ensurePosted({ ...post, channel });
    for (const key of ['a', 'b', 'c']) await chat.ensurePosted({ ...post, channel, key });
    expect(await chat.ensurePosted({ ...post, channel, text: 'Reworded.' })).toBe(ref);
    expect(slack.messages.map(({ metadata }) => metadata.event_payload.key)).toEqual(['inc-1', 'a', 'b', 'c']);
  },
);

test.each(['drop', { status: 502 }])('a post whose answer is lost (%j) is found, not repeated', async (reply) => {
  const { slack, chat } = await setUp();
  slack.fail(/postMessage/, reply, { after: true });
  await expect(chat.ensurePosted(post)).rejects.toThrow(RetryLaterError);
  expect(await chat.ensurePosted(post)).toBe(`C0INCIDENTS/${slack.messages[0].ts}`);
  expect(slack.messages).toHaveLength(1);
});

test('a rate limit is handed on with its wait', async () => {
  const { slack, chat } = await setUp();
  slack.fail(/postMessage/, { status: 429, headers: { 'retry-after': '7' } });
  await expect(chat.ensurePosted(post)).rejects.toMatchObject({ retryAfterMs: 7000 });
  expect(slack.messages).toEqual([]);
});

test('it does not post when it cannot look for an earlier post', async () => {
  const { slack, chat } = await setUp();
  slack.fail(/history/, { body: { ok: false, error: 'missing_scope', needed: 'channels:history' } });
  await expect(chat.ensurePosted(post)).rejects.toThrow(/give the app the scope channels:history/);
  expect(slack.messages).toEqual([]);
});

test.each([
  [{ SLACK_BOT_TOKEN: 'xoxb-wrong' }, '#incidents', /invalid_auth.*SLACK_BOT_TOKEN/],
  [{}, '#nowhere', /no channel #nowhere.*invite/],
  [{}, 'C0NOWHERE', /channel_not_found.*invite/],
])('%j and %s fail for good, with the remedy', async (env, channel, message) => {
  const { slack } = await setUp();
  const attempt = (await createChat({ ...slack.env, ...env })).ensurePosted({ ...post, channel });
  await expect(attempt).rejects.toThrow(UsageError);
  await expect(attempt).rejects.toThrow(message);
});

test("it posts once to a third party's Slack emulator", async () => {
  const emulator = await startEmulator('slack', { slack: { channels: [{ name: 'incidents' }] } });
  onTestFinished(emulator.close);
  const emulated = await createChat({ SLACK_BOT_TOKEN: 'xoxb-any', SLACK_API_URL: `${emulator.url}/api` });
  const ref = await emulated.ensurePosted(post);
  expect(await emulated.ensurePosted(post)).toBe(ref);
  expect(await emulated.ensurePosted({ ...post, key: 'inc-2' })).not.toBe(ref);
});
