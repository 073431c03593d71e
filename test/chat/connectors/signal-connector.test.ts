import { expect, test } from 'vitest';
import { UnconfirmedPostError } from '../../../src/chat/connectors/connector.ts';
import { readMessage } from '../../../src/chat/connectors/signal/messages.ts';
import { UsageError } from '../../../src/domain/errors.ts';
import { setUpConnector } from './harness.ts';

const setUp = () => setUpConnector('signal');
const BOT = '+15550100100';

test('a post to a number gives the handle that the answers will have', async () => {
  const { platform, post } = await setUp();
  const { handle } = await platform.say('Hello?', { direct: true });
  expect((await post('Hello.', { handle: '+15550100101' })).handle).toBe(handle);
});

test('what is on its way when it stops is stored, since it would never come again', async () => {
  const { platform, connector, inbox, listen } = await setUp();
  await listen();
  for (const text of ['one', 'two']) void platform.say(text);
  await connector.stop();
  expect(inbox.messages.map(({ text }) => text)).toEqual(['one', 'two']);
});

test.each([
  [{ error: { code: -4, message: 'Untrusted' } }, UsageError, /signal-cli trust/],
  [{ error: { code: -3, message: 'Closed\n at Socket' } }, UnconfirmedPostError, /\(Closed\): see its log/],
  [{ result: { timestamp: 1, results: [{ type: 'NETWORK_FAILURE' }] } }, UnconfirmedPostError, /its network/],
  [{ result: { timestamp: 1, results: [{ type: 'IDENTITY_FAILURE' }] } }, UsageError, /Nobody in/],
  [{ result: {} }, UsageError, /not signal-cli's/],
])('%j is not taken for a post', async (reply, kind, message) => {
  const { platform, post } = await setUp();
  platform.failNext(reply);
  const attempt = post('Hello.');
  await expect(attempt).rejects.toThrow(kind);
  await expect(attempt).rejects.toThrow(message);
});

test('mentions become names, and only what others say is a message', () => {
  const read = (content, sourceNumber = null) =>
    readMessage({ envelope: { sourceUuid: 'u1', sourceNumber, ...content } }, BOT);
  const mentions = [
    { number: BOT, start: 0, length: 1 },
    { number: null, uuid: 'u2', start: 10, length: 1 },
  ];
  const dataMessage = { timestamp: 5, message: '\ufffc: 💥 ask \ufffc!', mentions, attachments: [{ filename: null }] };
  expect(read({ dataMessage })).toMatchObject({ id: '5:u1', text: '💥 ask @u2!\n[attachment: unnamed]' });
  expect(read({ dataMessage }, BOT)).toBeNull();
  expect(read({ dataMessage: { timestamp: 5, message: null, reaction: {} } })).toBeNull();
  expect(read({ typingMessage: {} })).toBeNull();
});
