import { describe, expect, onTestFinished, test } from 'vitest';
import { z } from 'zod';
import { UnconfirmedPostError } from '../../../src/chat/connectors/connector.ts';
import { freePort } from '../../../src/daemon/ports.ts';
import { RetryLaterError, UsageError } from '../../../src/domain/errors.ts';
import { startSignal } from '../../support/signal.ts';
import { startStandIn } from '../../support/stand-in.ts';
import { setUpConnector, until } from './harness.ts';

const WRONG_TOKEN = '4242:Wrong-Secret-Token';
const wrongToken = { secrets: { botToken: WRONG_TOKEN } };

const onSignal = {
  name: 'signal',
  wrong: { settings: { account: '+15550100999' } },
  remedy: /SIGNAL_ACCOUNT/,
  nowhere: '+15550100404',
};

const PLATFORMS = [
  { name: 'slack', wrong: wrongToken, remedy: /SLACK_BOT_TOKEN/, emoji: 'eyes', nowhere: 'C0NOWHERE' },
  { name: 'telegram', wrong: wrongToken, remedy: /TELEGRAM_BOT_TOKEN/, nowhere: '-404' },
  { name: 'discord', wrong: wrongToken, remedy: /DISCORD_BOT_TOKEN/, nowhere: '404' },
  { ...onSignal, label: 'signal over TCP' },
  { ...onSignal, label: 'signal over HTTP', start: () => startSignal('http') },
].map((platform) => ({ label: platform.name, emoji: '👀', ...platform }));

const failureOf = (promise) =>
  promise.then(
    () => expect.unreachable(),
    (error) => error,
  );
const withoutSpace = (text) => text.replace(/\s/g, '');

describe.each(PLATFORMS)('$label', ({ name, start, wrong, remedy, emoji, nowhere }) => {
  const setUp = () => setUpConnector(name, start?.());

  describe('receiving', () => {
    test('hands over what people say, as they typed it, and says when it is meant for the bot', async () => {
      const { platform, inbox, listen, heard } = await setUp();
      await listen();
      const text = 'if (a < b && c > d) *p = "&amp;" // 💥\u2028\nend';
      const said = [
        await platform.say(text, { from: platform.stranger }),
        await platform.say('status', { mention: true }),
        await platform.say('help', { direct: true }),
      ];
      expect(await heard()).toEqual([text, 'status', 'help']);
      expect(inbox.messages.slice(0, 3)).toMatchObject([
        { ...said[0], sender: platform.stranger, addressed: false, title: expect.stringContaining('incidents') },
        { ...said[1], sender: platform.person, addressed: true },
        { ...said[2], sender: platform.person, addressed: true },
      ]);
    });

    test('leaves out its own posts, and ties an answer to the post', async () => {
      const { platform, inbox, listen, heard, post } = await setUp();
      await listen();
      const { handle, ids } = await post('Validated.');
      await platform.say('approve', { replyTo: ids[0] });
      expect(await heard()).toEqual(['approve']);
      expect(inbox.messages[0]).toMatchObject({ handle, replyTo: ids[0] });
    });

    test('loses and repeats nothing when the connection drops', async () => {
      const { platform, listen, heard, reaches } = await setUp();
      await listen();
      await platform.say('before');
      await heard();
      await until(() => expect(platform.listeners()).toBe(1));
      platform.drop();
      await platform.say('during 1');
      await platform.say('during 2');
      expect(await heard()).toEqual(['before', 'during 1', 'during 2']);
      await reaches('connected');
    });

    test('leaves nothing open when it stops, and its successor goes on from the cursor', async () => {
      const { platform, connector, listen, heard, make } = await setUp();
      await listen();
      await platform.say('before');
      await heard();
      await connector.stop();
      expect(connector.health()).toEqual({ state: 'stopped' });
      await until(() => expect(platform.listeners()).toBe(0));
      await platform.say('while down');
      await listen(make());
      expect(await heard()).toEqual(['before', 'while down']);
    });

    test('holds messages, in order, while the store refuses them', async () => {
      const { platform, connector, inbox, listen, heard, reaches } = await setUp();
      await listen();
      inbox.broken = true;
      await platform.say('one');
      await platform.say('two');
      await until(() => expect(connector.health().detail).toMatch(/disk is full/));
      inbox.broken = false;
      expect(await heard()).toEqual(['one', 'two']);
      await reaches('connected');
    });

    // signal-cli has confirmed a message to Signal by the time it shows it to us.
    test.skipIf(name === 'signal')('a message that was not stored before a restart comes again', async () => {
      const { platform, connector, inbox, listen, heard, make } = await setUp();
      await listen();
      inbox.broken = true;
      await platform.say('not stored');
      await until(() => expect(inbox.refusals).toBeGreaterThan(0));
      await connector.stop();
      inbox.broken = false;
      await listen(make());
      expect(await heard()).toEqual(['not stored']);
    });

    test('starts afresh from a cursor that it cannot read', async () => {
      const { inbox, listen, heard } = await setUp();
      inbox.cursor = '{"half';
      await listen();
      expect(await heard()).toEqual([]);
    });

    test.each([0, 1, 2, 3, 5, 8])('stops cleanly %i turns after it was started', async (turns) => {
      const { platform, connector, inbox } = await setUp();
      connector.start(inbox);
      for (let turn = 0; turn < turns; turn++) await new Promise((resolve) => setTimeout(resolve));
      await connector.stop();
      expect(connector.health()).toEqual({ state: 'stopped' });
      await until(() => expect(platform.listeners()).toBe(0));
    });
  });

  describe('credentials', () => {
    test('check names the bot, and neither posts nor listens', async () => {
      const { platform, connector } = await setUp();
      expect(platform.requests).toEqual([]);
      expect(await connector.check()).toMatch(/warroom|TestNameBot|\+1555/);
      expect([platform.posted.length, platform.listeners()]).toEqual([0, 0]);
    });

    test('wrong ones fail with the remedy and without the secret', async () => {
      const { inbox, make, reaches, post } = await setUp();
      const connector = make(wrong);
      connector.start(inbox);
      await reaches('failed', connector);
      const errors = [await failureOf(connector.check()), await failureOf(post('Hello.', {}, connector))];
      for (const error of errors) expect(error).toBeInstanceOf(UsageError);
      for (const text of [connector.health().detail, ...errors.map(({ message }) => message)]) {
        expect(text).toMatch(remedy);
        expect(text).not.toContain(WRONG_TOKEN);
      }
    });

    test('a platform that is down is tried again, and a post to it surely did not arrive', async () => {
      const { platform, inbox, make, reaches, post } = await setUp();
      const apiUrl = platform.options.settings.apiUrl.replace(/:\d+/, `:${await freePort()}`);
      const connector = make({ settings: { apiUrl } });
      connector.start(inbox);
      await reaches('reconnecting', connector);
      expect(connector.health().detail).toMatch(/ECONNREFUSED.*_API_URL/);
      const error = await failureOf(post('Hello.', {}, connector));
      expect(error).toBeInstanceOf(RetryLaterError);
      expect(error).not.toBeInstanceOf(UnconfirmedPostError);
    });

    test('an address that serves something else is named', async () => {
      const { platform, make } = await setUp();
      const page = { headers: { 'content-type': 'text/html' }, body: Buffer.from(`<p>${WRONG_TOKEN}</p>`) };
      const other = await startStandIn(() => page);
      onTestFinished(other.close);
      const apiUrl = platform.options.settings.apiUrl.replace(/:\d+/, `:${new URL(other.url).port}`);
      const { message } = await failureOf(make({ ...wrong, settings: { apiUrl } }).check());
      expect(message).toMatch(/_API_URL/);
      expect(message).not.toContain(WRONG_TOKEN);
    });

    test('settings that do not fit are named', async () => {
      const { make } = await setUp();
      expect(() => make({ settings: { apiUrl: 'nowhere' } })).toThrow(/settings\.apiUrl.*not an http/);
    });
  });

  describe('sending', () => {
    test('its tools send, reply and react, and their schemas suit MCP', async () => {
      const { platform, connector, use } = await setUp();
      const { handle, id } = await platform.say('Is it fixed?');
      const sent = [await use('send', { text: 'Looking.' }), await use('reply', { thread: id, text: 'Yes.' })];
      await use('react', { message_id: id, emoji });
      await use('react', { message_id: id, emoji });
      expect(platform.posted).toMatchObject([
        { handle, id: sent[0].ids[0], text: 'Looking.', thread: undefined },
        { handle, id: sent[1].ids[0], text: 'Yes.', thread: id },
      ]);
      expect(platform.reactions.at(-1)).toEqual({ id, emoji });
      for (const { schema } of connector.tools) expect(z.toJSONSchema(schema).required).toContain('handle');
    });

    test('text stays text, and pings nobody', async () => {
      const { platform, post, use } = await setUp();
      const text = `@everyone @here <!channel> <@${platform.person.id}> @person_one **a** _b_ [c](d) <b>e</b> \\ &amp;`;
      await use('send', { text });
      await post([[text], [{ bold: text }, ' ', { code: text }], ['@', { bold: 'person_one' }]]);
      const shown = platform.posted.map((message) => message.text.replaceAll('\u200b', ''));
      expect(shown).toEqual([text, `${text}\n${text} ${text}\n@person_one`]);
      expect(platform.posted.map(({ pings }) => pings)).toEqual([false, false]);
    });

    test('long text arrives whole and in order, in the thread, unmixed with another post', async () => {
      const { platform, use } = await setUp();
      const { id } = await platform.say('Show me.');
      const code = Array.from({ length: 300 }, (_, line) => `if (a[${line}] < b) *p = '💥';`).join('\n');
      const [long] = await Promise.all([
        use('reply', { thread: id, text: `${'Words & more. '.repeat(300)}\n\`\`\`c\n${code}\n\`\`\`\nDone.` }),
        use('reply', { thread: id, text: 'Next.' }),
      ]);
      expect(long.ids.length).toBeGreaterThan(2);
      expect(platform.posted.slice(0, -1).map((message) => message.id)).toEqual(long.ids);
      expect(withoutSpace(platform.posted.map(({ text }) => text).join(''))).toBe(
        withoutSpace(`${'Words & more. '.repeat(300)}${code}Done.Next.`),
      );
      expect(new Set(platform.posted.map(({ thread }) => thread))).toEqual(new Set([id]));
    });

    test('waits out a short rate limit', async () => {
      const { platform, post } = await setUp();
      platform.rateLimitNext(1);
      const began = performance.now();
      await post('Hello.');
      expect(performance.now() - began).toBeGreaterThan(950);
      expect(platform.posted).toHaveLength(1);
    });

    test('hands a long rate limit on, and asks nothing more of that chat while it lasts', async () => {
      const { platform, post } = await setUp();
      platform.rateLimitNext(600);
      const error = await failureOf(post('Hello.'));
      expect(error).not.toBeInstanceOf(UnconfirmedPostError);
      expect(Math.round(error.retryAfterMs / 1000)).toBe(600);
      const asked = platform.requests.length;
      await expect(post('Hello.')).rejects.toThrow(/rate limit/);
      expect([platform.requests.length, platform.posted.length]).toEqual([asked, 0]);
      const { handle } = await platform.say('Hello?', { direct: true });
      expect(await post('Hello.', { handle })).toEqual({ handle, ids: [platform.posted[0].id] });
    });

    test('a lost answer never makes two posts', async () => {
      const { platform, connector, post } = await setUp();
      platform.loseNextAnswer();
      const outcome = await post('Hello.').catch((error) => error);
      if (name === 'discord') expect(outcome.ids).toEqual([platform.posted[0].id]);
      else expect(outcome).toBeInstanceOf(UnconfirmedPostError);
      if (connector.findsEarlierPosts) expect((await post('Hello.')).ids).toEqual([platform.posted[0].id]);
      expect(platform.posted).toHaveLength(1);
    });

    test('a chat that is not there, or a blank message, is refused for good', async () => {
      const { platform, post } = await setUp();
      for (const handle of [nowhere, '../../users/@me?']) {
        await expect(post('Hello.', { handle })).rejects.toThrow(UsageError);
      }
      await expect(post(' \n ')).rejects.toThrow(/blank/);
      expect(platform.posted).toEqual([]);
    });
  });
});
