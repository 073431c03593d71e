import { describe, expect, test } from 'vitest';
import { listeningPlatforms } from '../../../src/chat/gateway/builtin/bots.ts';
import { readHealth } from '../../../src/chat/gateway/health.ts';
import { Gateway } from '../../../src/daemon/chat/gateway.ts';
import { RetryLaterError } from '../../../src/domain/errors.ts';
import { loadCaseFile } from '../../../src/incident/case-file.ts';
import { ensureIncident } from '../../../src/incident/intake.ts';
import { postReport } from '../../../src/incident/report.ts';
import { createCart } from '../../support/cart.ts';
import { shippedCase } from '../../support/case-file.ts';
import { startPlatform } from '../../support/chat-platform.ts';
import { until } from '../../support/warroom.ts';
import { forTest, runGateway, startGateway } from './harness.ts';

const PLATFORMS = ['slack', 'telegram', 'discord', 'signal'];
const repo = createCart().bare;
const ID = '3f9a2c1b';

/** An incident on which a doctor has worked, which is what earns a report. */
async function addIncident(services) {
  await ensureIncident(services, {
    id: ID,
    workflowId: ID,
    request: { complaint: 'The total is wrong @everyone <!channel>', project: 'shop' },
  });
  await services.store.records.put(ID, 'regression', shippedCase().regression, '1');
  return () => loadCaseFile(services.store, ID);
}

async function startWarroomIn(name, config = {}) {
  const platform = await forTest(startPlatform(name));
  const chat = { allow: [`${name}:${platform.person.id}`], reports: [`${name}:${platform.handle}`] };
  const gateway = await startGateway({ projects: { shop: { repo } }, chat, ...config }, platform.listenEnv);
  await until(async () => (await readHealth(gateway.services))[0]?.connections[0]?.health.state === 'connected');
  /** Says something, and returns the bot's next message. */
  async function ask(text, options = { mention: true }) {
    const before = platform.posted.length;
    await platform.say(text, options);
    const answer = await until(() => platform.posted[before]);
    await until(async () => (await gateway.services.store.chat.outbox.backlogs()).length === 0);
    return answer;
  }
  return { ...gateway, platform, ask };
}

test.each(PLATFORMS)(
  'on %s, a report is posted once, and only a listed person can add a note to it or open an incident',
  async (name) => {
    const { services, platform, ask } = await startWarroomIn(name);
    const caseFile = await addIncident(services);
    await postReport(services, ID);
    await postReport(services, ID);
    expect(platform.posted).toMatchObject([
      { handle: platform.handle, text: expect.stringContaining(`Incident ${ID}`), pings: false },
    ]);

    const replyTo = platform.posted[0].id;
    expect((await ask('approve', { replyTo, from: platform.stranger })).text).toMatch(
      `add ${name}:${platform.stranger.id} to chat.allow`,
    );
    expect((await ask('It began on Friday.', { replyTo })).text).toBe(`Noted on incident ${ID}.`);
    expect(await caseFile()).toMatchObject({
      decision: null,
      delivery: { outcome: 'posted' },
      notes: [{ text: 'It began on Friday.', author: `${name}:${platform.person.id} (${platform.person.name})` }],
    });

    const { id: asked } = await platform.say('investigate The tax is wrong', { mention: true });
    const opened = await until(() => platform.posted[3]);
    const [, id] = /^Incident (\w+) is open/.exec(opened.text);
    await postReport(services, id);
    expect(platform.posted.slice(3)).toMatchObject([
      { thread: asked },
      { thread: asked, text: expect.stringContaining('The tax is wrong') },
    ]);
  },
);

test('a Telegram topic holds many incidents, and its other talk is no note', async () => {
  const { services, platform, ask } = await startWarroomIn('telegram');
  const { id: replyTo } = await platform.say('The topic begins');
  const inTopic = { replyTo, more: { is_topic_message: true, message_thread_id: Number(replyTo) } };
  await ask('/bug The total is wrong', inTopic);
  await platform.say('approve', inTopic);
  expect(await ask('/bug The tax is wrong', inTopic)).toMatchObject({
    text: expect.stringContaining('is open'),
    thread: replyTo,
  });
  expect(await services.store.incidents.ids()).toHaveLength(2);
  expect(platform.posted).toHaveLength(2);
});

test('commands are answered without a model or Temporal, and other talk is not even stored', async () => {
  const { services, platform, ask } = await startWarroomIn('slack', { projects: { shop: { repo }, ledger: { repo } } });
  const { incidents, chat } = services.store;
  await platform.say('investigate shop: said in passing');
  const stranger = { mention: true, from: platform.stranger };
  expect((await ask('investigate shop: anything', stranger)).text).toMatch('You may not give warroom commands');
  expect(await chat.outbox.recent({ limit: 9 })).toHaveLength(1);
  expect((await ask('status', { direct: true })).text).toBe('There are no incidents yet.');
  expect((await ask('hello')).text).toMatch(/investigate.*review.*status.*approve.*note/s);
  expect((await ask('investigate The total is wrong')).text).toMatch('Name one of the projects shop, ledger');
  expect((await ask(`status ${ID}`)).text).toMatch(`There is no incident ${ID}`);

  const { thread, text } = await ask('investigate ledger: The total is wrong');
  const [id, ...others] = await incidents.ids();
  expect([text, others]).toEqual([expect.stringContaining(`Incident ${id} is open for ledger.`), []]);
  expect((await incidents.get(id)).incident).toMatchObject({ complaint: 'The total is wrong', via: 'chat' });
  expect((await ask('status')).text).toMatch(`1 running, 0 awaiting a person\n• ${id} The total is wrong (running)`);
  expect(await ask('status', { replyTo: thread })).toMatchObject({
    thread,
    text: expect.stringContaining('Verdict: none yet'),
  });

  const before = platform.posted.length;
  for (const words of ['Me too', 'Still broken'])
    await platform.say(words, { replyTo: thread, from: platform.stranger });
  await platform.say('Thanks', { replyTo: thread });
  await until(() => platform.posted.at(-1).text.startsWith('Noted'));
  expect(platform.posted).toHaveLength(before + 2);
});

test('a command whose answer is lost, or that comes while the daemon is down, is obeyed and answered once', async () => {
  const { services, platform, ask, stop } = await startWarroomIn('slack');
  const caseFile = await addIncident(services);
  platform.loseNextAnswer();
  await ask(`note ${ID} first`);
  await stop();
  await platform.say(`note ${ID} second`, { mention: true });
  runGateway(new Gateway(services, { current: null }));
  await until(() => platform.posted.length > 1);
  expect((await caseFile()).notes.map(({ text }) => text)).toEqual(['first', 'second']);
  expect(platform.posted).toHaveLength(2);
});

describe('without a daemon', () => {
  async function reporter(config, env) {
    const { services, stop } = await startGateway({ projects: { shop: { repo } }, ...config }, env);
    await stop();
    return { report: () => postReport(services, ID), caseFile: await addIncident(services) };
  }

  test('a chat that refuses or is busy keeps the report from no other, and the failure is recorded', async () => {
    const slack = await forTest(startPlatform('slack'));
    const chat = { reports: ['slack:#general', 'slack:#missing'] };
    const { report, caseFile } = await reporter({ slack: { channel: '#incidents' }, chat }, slack.env);
    slack.rateLimitNext(60);
    await expect(report()).rejects.toThrow(RetryLaterError);
    expect(slack.posted).toHaveLength(1);
    await report();
    expect(slack.posted.map(({ handle }) => handle).sort()).toEqual(['C0GENERAL', 'C0INCIDENTS']);
    expect((await caseFile()).delivery).toEqual({ outcome: 'failed', detail: expect.stringContaining('#missing') });
  });

  test('a report whose answer is lost is not repeated where the platform cannot be asked about it', async () => {
    const telegram = await forTest(startPlatform('telegram'));
    const { report, caseFile } = await reporter({ chat: { reports: [`telegram:${telegram.handle}`] } }, telegram.env);
    telegram.loseNextAnswer();
    await report();
    expect(telegram.posted).toHaveLength(1);
    expect((await caseFile()).delivery).toEqual({ outcome: 'failed', detail: expect.stringContaining('look for it') });
  });

  test.each([
    [{ slack: { channel: '#incidents' } }, {}, 'skipped', 'set SLACK_BOT_TOKEN'],
    [{}, { SLACK_BOT_TOKEN: 'xoxb-any' }, 'skipped', 'and a channel'],
    [
      { slack: { channel: 'C1' } },
      { SLACK_BOT_TOKEN: 'xoxb-any', SLACK_API_URL: 'slack' },
      'failed',
      'Correct SLACK_API_URL',
    ],
  ])('half a set-up is named: %j %j', async (config, env, outcome, remedy) => {
    const { report, caseFile } = await reporter(config, env);
    await report();
    expect((await caseFile()).delivery).toEqual({ outcome, detail: expect.stringContaining(remedy) });
  });
});

test('a token alone starts no listening', () => {
  const listening = (env, chat) =>
    listeningPlatforms({ env, config: { slack: { channel: 'C1' }, chat: { allow: [], reports: [], ...chat } } });
  const env = { SLACK_BOT_TOKEN: 'a', TELEGRAM_BOT_TOKEN: 'b', DISCORD_BOT_TOKEN: 'c' };
  expect(listening(env)).toEqual([]);
  expect(listening(env, { allow: ['discord:1'], reports: ['telegram:2'] })).toEqual(['telegram', 'discord']);
});
