import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { freePort } from '../../src/daemon/ports.ts';
import { connectClient, connectionOptions } from '../../src/daemon/temporal/connect.ts';
import { startDevServer } from '../../src/daemon/temporal/dev-server.ts';
import { apiAt } from '../support/backend.ts';
import { createCart, REPRO, TEST } from '../support/cart.ts';
import { startEmulatedIssues } from '../support/emulated-issues.ts';
import { scratch } from '../support/scratch.ts';
import { startSlack } from '../support/slack.ts';
import { temporalBinary } from '../support/temporal.ts';
import { createWarroom, until } from '../support/warroom.ts';
import { deliver, githubLabelled, SECRET } from '../support/webhooks.ts';
import { githubPull } from './bodies.ts';

test('an issue labelled while Temporal is down gets one pull request, one comment and one message', async () => {
  const [github, slack, port] = await Promise.all([startEmulatedIssues(), startSlack(), freePort()]);
  onTestFinished(() => Promise.all([github.close(), slack.close()]));
  const warroom = createWarroom({
    config: {
      projects: { shop: { repo: createCart().bare, github: 'acme/shop', test: TEST } },
      slack: { channel: '#incidents' },
    },
    env: { ...github.env, ...slack.env, GITHUB_WEBHOOK_SECRET: SECRET, TEMPORAL_ADDRESS: `127.0.0.1:${port}` },
  });
  const daemon = await warroom.serve();
  const api = apiAt(daemon.url, readFileSync(join(warroom.home, 'token'), 'utf8').trim());
  const deliveries = async (state) => (await api('GET', `/deliveries?state=${state}`)).body.deliveries;
  const incidents = async () => (await api('GET', '/incidents')).body.incidents;

  const hook = { url: `${daemon.url}/webhooks/github`, secret: SECRET, content_type: 'json' };
  await github.call('POST', '/hooks', { events: ['issues'], config: hook });
  const body = `Three of a kind cost as much as one.\n\n\`\`\`repro\n${REPRO}\n\`\`\``;
  const { number } = await github.call('POST', '/issues', { title: 'The total ignores quantities', body });
  await github.call('POST', `/issues/${number}/labels`, { labels: ['needs-warroom'] });
  await until(async () => (await deliveries('pending')).length === 1);

  const temporal = await startDevServer({ binary: await temporalBinary(), dir: scratch(), port, log() {} });
  const client = await connectClient(connectionOptions({}, temporal.address));
  onTestFinished(() =>
    daemon
      .stop()
      .then(() => client.connection.close())
      .then(temporal.stop),
  );
  await until(async () => (await incidents())[0]?.finishedAt);
  const [incident] = await incidents();
  expect(incident).toMatchObject({ ticket: String(number), verdict: 'validated', ship: { outcome: 'shipped' } });

  // An event that was never seen, but is older than the run, starts nothing either.
  await deliver(daemon.url, 'github', githubLabelled({ number }));
  for (const ref of [incident.ship.branch, 'warroom/other']) {
    await deliver(daemon.url, 'github', githubPull('edited', { ref }), { type: 'pull_request' });
  }
  await until(async () => (await deliveries('pending')).length === 0);
  const [unfollowed, followed, late] = (await deliveries('done')).map(({ result }) => result);
  expect([unfollowed, followed]).toEqual([
    'Nothing follows warroom/other.',
    expect.stringMatching(/^Told the follower/),
  ]);
  await client.workflow.getHandle(/incident-shop-[\w-]+/.exec(late)[0]).result();

  expect(await incidents()).toHaveLength(1);
  expect(await github.call('GET', '/pulls?state=all')).toMatchObject([{ head: { ref: incident.ship.branch } }]);
  expect(await github.call('GET', `/issues/${number}/comments`)).toMatchObject([
    { body: expect.stringContaining(incident.ship.url) },
  ]);
  expect(slack.messages).toHaveLength(1);
  expect(daemon.stderr.match(/Cannot reach Temporal/g)).toHaveLength(1);
  expect(await api('POST', `/incidents/${incident.id}/cancel`)).toMatchObject({
    status: 400,
    body: { error: expect.stringContaining('has finished') },
  });
  expect(await api('POST', `/incidents/${incident.id}/approve`)).toMatchObject({
    status: 400,
    body: { error: expect.stringContaining('shipped already') },
  });
});

test('a setting that waiting cannot mend ends the daemon', async () => {
  const { code, stderr } = await createWarroom({ env: { TEMPORAL_ADDRESS: 'not an address' } }).run(
    'serve',
    '--port',
    '0',
  );
  expect([code, stderr.trim().split('\n')]).toEqual([2, [expect.stringContaining('write it as host:port')]]);
});
