import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { freePort } from '../../../src/daemon/ports.ts';
import { connectClient, connectionOptions } from '../../../src/daemon/temporal/connect.ts';
import { startDevServer } from '../../../src/daemon/temporal/dev-server.ts';
import { apiAt } from '../../support/backend.ts';
import { createCart, REPRO, TEST } from '../../support/cart.ts';
import { startEmulatedIssues } from '../../support/emulated-issues.ts';
import { scratch } from '../../support/scratch.ts';
import { startSlack } from '../../support/slack.ts';
import { startStandIn } from '../../support/stand-in.ts';
import { temporalBinary } from '../../support/temporal.ts';
import { createWarroom, until } from '../../support/warroom.ts';
import { deliver, githubLabelled, groupOf, SECRET, WEBHOOK_SECRETS } from '../../support/webhooks.ts';
import { githubPull } from './bodies.ts';

// The tests share one daemon, and each goes on from where the last one ended.
const [github, slack, port] = await Promise.all([startEmulatedIssues(), startSlack(), freePort()]);
const warroom = createWarroom({
  config: {
    projects: { shop: { repo: createCart().bare, github: 'acme/shop', tracker: 'github', test: TEST } },
    slack: { channel: '#incidents' },
  },
  env: { ...github.env, ...slack.env, ...WEBHOOK_SECRETS, TEMPORAL_ADDRESS: `127.0.0.1:${port}` },
});
const daemon = await warroom.serve();
const api = apiAt(daemon.url, readFileSync(join(warroom.home, 'token'), 'utf8').trim());
const deliveries = async (state) => (await api('GET', `/deliveries?state=${state}`)).body.deliveries;
const incidents = async () => (await api('GET', '/incidents')).body.incidents;
const latestIncident = async () => (await api('GET', `/incidents/${(await incidents())[0].id}`)).body;
const drained = () => until(async () => (await deliveries('pending')).length === 0);

// Between GitHub and the daemon: it delivers everything twice at once, and keeps it for a later redelivery.
const sent = [];
const redeliver = ({ headers, body }) => deliver(daemon.url, 'github', body, { headers });
const relay = await startStandIn(async (request) => {
  const headers = Object.fromEntries(Object.entries(request.headers).filter(([name]) => name.startsWith('x-')));
  const webhook = { headers, body: request.body.toString() };
  const answers = await Promise.all([redeliver(webhook), redeliver(webhook)]);
  sent.push({ ...webhook, outcomes: answers.map(({ outcome }) => outcome).sort() });
  return {};
});
await github.call('POST', '/hooks', {
  events: ['issues'],
  config: { url: relay.url, secret: SECRET, content_type: 'json' },
});
const outcomesOfLabel = (number, name) =>
  sent.find(({ body }) => {
    const { action, issue, label } = JSON.parse(body);
    return action === 'labeled' && issue.number === number && label.name === name;
  })?.outcomes;

const server = { binary: await temporalBinary(), dir: scratch(), port, log() {} };
let temporal = null;
let client = null;

async function startTemporal() {
  temporal = await startDevServer(server);
  client = await connectClient(connectionOptions({}, temporal.address));
}

async function stopTemporal() {
  await client?.connection.close();
  await temporal?.stop();
}

/** Until no more incidents can come of what was delivered. */
async function settled() {
  await drained();
  for (const { result } of await deliveries('done')) {
    const workflowId = /incident-shop-[\w-]+/.exec(result)?.[0];
    if (workflowId) await client.workflow.getHandle(workflowId).result();
  }
}

afterAll(async () => {
  await daemon.stop();
  await Promise.all([stopTemporal(), relay.close(), github.close(), slack.close()]);
});

test('an issue labelled before Temporal is up gets one pull request, one comment and one message', async () => {
  const body = `Three of a kind cost as much as one.\n\n\`\`\`repro\n${REPRO}\n\`\`\``;
  const { number } = await github.call('POST', '/issues', { title: 'The total ignores quantities', body });
  await github.call('POST', `/issues/${number}/labels`, { labels: ['needs-warroom'] });
  expect(await until(() => outcomesOfLabel(number, 'needs-warroom'))).toEqual(['accepted', 'duplicate']);

  await startTemporal();
  await settled();
  const incident = await latestIncident();
  expect(incident).toMatchObject({ ticket: String(number), verdict: 'validated', ship: { outcome: 'shipped' } });
  expect(await until(() => outcomesOfLabel(number, 'warroom-bridged'))).toEqual(['ignored', 'ignored']);

  for (const webhook of [...sent]) expect((await redeliver(webhook)).outcome).toMatch(/^(duplicate|ignored)$/);
  // An event that was never seen, but is older than the run, starts nothing either.
  expect((await deliver(daemon.url, 'github', githubLabelled({ number }))).outcome).toBe('accepted');
  await settled();

  expect(await incidents()).toHaveLength(1);
  expect(await github.call('GET', '/pulls?state=all')).toMatchObject([{ head: { ref: incident.ship.branch } }]);
  expect(await github.call('GET', `/issues/${number}/comments`)).toMatchObject([
    { body: expect.stringContaining(incident.ship.url) },
  ]);
  expect(slack.messages).toHaveLength(1);
  expect(daemon.stderr.match(/Cannot reach Temporal/g)).toHaveLength(1);
});

test('news of its branch reaches the follower, and the finished incident refuses what no longer applies', async () => {
  const { id, ship } = await latestIncident();
  for (const ref of [ship.branch, 'warroom/other']) {
    await deliver(daemon.url, 'github', githubPull('edited', { ref }), { type: 'pull_request' });
  }
  await drained();
  expect((await deliveries('done')).slice(0, 2)).toMatchObject([
    { result: 'Nothing follows warroom/other.' },
    { result: expect.stringMatching(/^Told the follower/) },
  ]);
  for (const [verb, reason] of Object.entries({ cancel: 'close the pull request', approve: 'shipped already' })) {
    const refusal = { status: 400, body: { error: expect.stringContaining(reason) } };
    expect(await api('POST', `/incidents/${id}/${verb}`)).toMatchObject(refusal);
  }
});

test('an alert during an outage is a ticket at once and one run afterwards, though our claim labels it', async () => {
  const sweep = () => client.schedule.getHandle(`daily-sweep@${/on task queue (\S+)\./.exec(daemon.stderr)[1]}`);
  await sweep().delete();
  await stopTemporal();
  await until(() => daemon.stderr.includes('Temporal has stopped answering'));

  await deliver(daemon.url, 'alertmanager', groupOf({}));
  const { number } = await until(async () => (await github.call('GET', '/issues?labels=alert'))[0]);
  await startTemporal();
  expect(await until(() => outcomesOfLabel(number, 'needs-warroom'))).toEqual(['accepted', 'duplicate']);
  await settled();

  expect((await incidents()).filter(({ ticket }) => ticket === String(number))).toHaveLength(1);
  expect(await github.call('GET', `/issues/${number}/comments`)).toHaveLength(1);
  expect((await sweep().describe()).action.workflowType).toBe('sweep');
});

test('a setting that waiting cannot mend ends the daemon', async () => {
  const { code, stderr } = await createWarroom({ env: { TEMPORAL_ADDRESS: 'not an address' } }).run(
    'serve',
    '--port',
    '0',
  );
  expect([code, stderr.trim().split('\n')]).toEqual([2, [expect.stringContaining('write it as host:port')]]);
});
