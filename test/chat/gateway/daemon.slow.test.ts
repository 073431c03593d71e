import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { createCart, REPRO, TEST } from '../../support/cart.ts';
import { runScript } from '../../support/child-script.ts';
import { connect } from '../../support/connect.ts';
import { gatewayAt, messageOf, openMailbox, startReceiver } from '../../support/gateway.ts';
import { startSlack } from '../../support/slack.ts';
import { createWarroom, until } from '../../support/warroom.ts';

const [slack, agentsSlack, receiver] = await Promise.all([startSlack(), startSlack(), startReceiver()]);
const cart = createCart();
const warroom = createWarroom({
  env: slack.listenEnv,
  config: {
    projects: { shop: { repo: cart.bare, test: TEST } },
    approval: { required: true },
    slack: { channel: '#incidents' },
    chat: { allow: [`slack:${slack.person.id}`], allowPrivate: ['127.0.0.1'], pauseAfter: 2 },
  },
});
const { apiKey } = await warroom.json('chat', 'bootstrap');
const daemon = await warroom.serve();
const { client, show, close } = await connect(warroom);
const api = gatewayAt(daemon.url, apiKey);
afterAll(async () => {
  await close();
  await daemon.stop();
  await Promise.all([slack, agentsSlack, receiver].map((server) => server.close()));
});

const posted = (thread, pattern) =>
  until(() => slack.posted.find((post) => post.thread === thread && pattern.test(post.text)));

test('a bug goes from a chat message to a report in the same thread, and ships when it is approved there', async () => {
  await until(() => slack.listeners() === 1);
  const { id: thread } = await slack.say(`investigate The total is wrong\n\`\`\`repro\n${REPRO}\n\`\`\``, {
    mention: true,
  });
  const { text } = await posted(thread, /Verdict:/);
  const [, id] = /^Incident (\w+):/.exec(text);
  expect(text).toMatch(
    new RegExp(`Verdict: validated.*Culprit: ${cart.culprit.slice(0, 10)}.*No pull request was tried`, 's'),
  );

  await slack.say('approve: it is right', { replyTo: thread });
  const shipped = await posted(thread, /Branch: git fetch/);
  const { ship } = await show(id);
  expect([ship.outcome, shipped.text]).toEqual(['shipped', expect.stringContaining(ship.branch)]);
  expect(slack.posted.map((post) => post.thread)).toEqual([thread, thread, thread, thread]);

  await slack.say('reject', { replyTo: thread });
  await posted(thread, /^Not done: .* has shipped already/);
});

test('a review that is asked for in a chat is answered there, also when it cannot start', async () => {
  const good = await slack.say(`review ${cart.culprit}`, { mention: true });
  const bad = await slack.say('review no-such-branch', { mention: true });
  expect((await posted(good.id, /^Review \w+/)).text).toMatch(
    new RegExp(`commit ${cart.culprit.slice(0, 10)}\nVerdict: .*Report: .*\\.md`, 's'),
  );
  expect((await posted(bad.id, /^Review \w+/)).text).toMatch(/did not finish: .*no-such-branch/);
});

test('the example agent answers each message of a chat', async () => {
  const {
    id: mailboxId,
    mcpToken,
    webhookSecret,
  } = await api.ok('POST', '/mailboxes', { name: 'example', webhookUrl: receiver.url });
  const env = { GATEWAY_URL: daemon.url, MCP_TOKEN: mcpToken, WEBHOOK_SECRET: webhookSecret, PORT: '0' };
  const agent = runScript(
    `Object.assign(process.env, ${JSON.stringify(env)}); await import('./examples/chat-agent.ts');`,
  );
  const [webhookUrl] = /http:\S+/.exec(await agent.nextLine());
  await api.ok('PATCH', `/mailboxes/${mailboxId}`, { webhookUrl });
  const { settings, secrets } = agentsSlack.options;
  const { id: credentialId } = await api.ok('POST', '/credentials', { name: 'Slack', secrets });
  await api.ok('POST', '/connections', { mailboxId, platform: 'slack', settings, credentialId });
  await until(() => agentsSlack.listeners() === 1);

  for (const text of ['one two', 'one two three']) await agentsSlack.say(text);
  await until(() => agentsSlack.posted.length >= 2);
  // The agent ends with this test, and must first have answered the last webhook.
  await until(async () => (await api.ok('GET', '/health')).mailboxes.every(({ pending }) => pending === 0));
  expect(agentsSlack.posted.map(({ text }) => text)).toEqual(['Person, I count 2 words.', 'Person, I count 3 words.']);
  expect((await fetch(webhookUrl, { method: 'POST', body: '{}' })).status).toBe(401);
});

test('the operator finds a paused mailbox and unpauses it; its workflow then delivers in order, and ends', async () => {
  const { id, connection } = await openMailbox(api, receiver, { templates: { notification: '{{text}}' } });
  const inbound = gatewayAt(daemon.url, connection.inboundToken);
  receiver.answer = () => ({ status: 500 });
  for (const text of ['a', 'b', 'c']) await inbound.ok('POST', '/inbound', messageOf(text, text));
  await until(async () => (await api.ok('GET', `/mailboxes/${id}`)).pausedAt);
  expect((await warroom.run('chat', 'health')).stdout).toMatch(
    new RegExp(`${id} +agent +paused +3 +irc outside +The receiver answered 500`),
  );

  const tail = warroom.start('chat', 'tail', id, '--follow');
  await until(() => tail.stdout.includes('pending  2 failures'));
  // Longer than an activity waits by itself, so the workflow's timer has a turn too.
  const refusals = [{ status: 429, headers: { 'retry-after': '3' } }];
  receiver.answer = () => refusals.shift();
  await warroom.json('chat', 'unpause', id);
  await until(() => tail.stdout.match(/delivered/g)?.length === 3);
  expect(receiver.taken.map(({ data }) => data.text)).toEqual(['a', 'b', 'c']);
  expect((await tail.stop()).code).toBe(0);
  await client.workflow.getHandle(`chat-${id}`).result();

  const headers = { authorization: `Bearer ${readFileSync(join(warroom.home, 'token'), 'utf8').trim()}` };
  const metrics = await (await fetch(`${daemon.url}/metrics`, { headers })).text();
  expect(metrics).toMatch(/^warroom_chat_messages_total{platform="outside",outcome="stored"} 3$/m);
  expect(metrics).toMatch(/^warroom_chat_webhooks_total{queue="mailbox",outcome="failed"} 3$/m);
});
