import { createHmac } from 'node:crypto';
import { once } from 'node:events';
import { request } from 'node:http';
import { expect, test } from 'vitest';
import { startBackend } from '../../support/backend.ts';
import { deliver, githubLabelled, groupOf, SECRET, SOURCE_NAMES, signedHeaders } from '../../support/webhooks.ts';
import { actionable, githubPull, gitlabIssue, linearIssue, SHA } from './bodies.ts';

const config = {
  projects: {
    shop: { repo: 'git@github.com:Acme/Shop.git' },
    store: { repo: 'https://gitlab.com/acme/web/store' },
    depot: { repo: 'https://git.example.com/acme/depot.git', gitea: 'acme/depot' },
    app: { repo: 'https://github.com/acme/app', linear: 'ENG' },
    till: { repo: 'https://example.com/till.git', jira: 'SHOP' },
  },
  alerts: [{ project: 'shop' }],
};
const PROJECT_OF = { gitlab: 'store', gitea: 'depot', linear: 'app', jira: 'till' };

test.each(SOURCE_NAMES)('%s stores what is signed, once, and refuses the rest', async (source) => {
  const { url, actions } = await startBackend(config);
  const body = actionable()[source];
  expect((await deliver(url, source, body, { secret: 'another' })).status).toBe(401);
  expect((await deliver(url, source, body, { headers: {} })).status).toBe(401);
  for (const text of ['{"cut', '[]', 'null', '']) expect((await deliver(url, source, text)).status).toBe(400);
  expect(await actions()).toEqual([]);

  expect(await deliver(url, source, body)).toEqual({ status: 200, outcome: 'accepted', stored: 1 });
  expect(await deliver(url, source, JSON.stringify(body, null, 2))).toMatchObject({
    status: 200,
    outcome: 'duplicate',
  });
  expect(await actions()).toMatchObject([{ project: PROJECT_OF[source] ?? 'shop' }]);
});

test('a source with no secret is off, and says how to turn it on', async () => {
  const { url } = await startBackend(config, { GITHUB_WEBHOOK_SECRET: ' ' });
  expect(await deliver(url, 'github', githubLabelled(), { secret: '' })).toEqual({
    status: 404,
    error: expect.stringContaining('GITHUB_WEBHOOK_SECRET'),
  });
  expect((await deliver(url, 'constructor', {}, { headers: {} })).status).toBe(404);
});

test('a known delivery id starts nothing, and a later labelling does', async () => {
  const { url, actions } = await startBackend(config);
  const later = githubLabelled({ at: '2026-02-01T00:00:00Z' });
  const burst = await Promise.all(
    Array.from({ length: 10 }, () => deliver(url, 'github', githubLabelled(), { id: 'one' })),
  );
  expect(burst.filter(({ outcome }) => outcome === 'accepted')).toHaveLength(1);
  expect((await deliver(url, 'github', later, { id: 'one' })).outcome).toBe('duplicate');
  expect((await deliver(url, 'github', later)).outcome).toBe('accepted');
  const action = {
    kind: 'investigate',
    project: 'shop',
    ticket: '7',
    via: 'label',
    complaint: 'The total is wrong\n\nIt ignores quantities.',
  };
  expect(await actions()).toEqual([action, action]);
});

test.each([
  [githubLabelled({ label: 'bug' }), /needs-warroom was not added/],
  [githubLabelled({ repo: 'acme/other' }), /No project .* `github: acme\/other`/],
  [githubLabelled({ repo: 'acme/web/store' }), /No project/],
  [githubLabelled({ repo: 'acme/app' }), /tickets of app are in linear/],
])('irrelevant event %# is ignored, saying why', async (body, reason) => {
  const { url, actions } = await startBackend(config);
  expect(await deliver(url, 'github', body)).toEqual({
    status: 200,
    outcome: 'ignored',
    reason: expect.stringMatching(reason),
  });
  expect(await actions()).toEqual([]);
});

test('a pull request of ours is followed and reviewed', async () => {
  const { url, actions } = await startBackend(config);
  await deliver(url, 'github', githubPull('synchronize', { ref: 'warroom/fix' }), { type: 'pull_request' });
  expect(await actions()).toEqual([
    { kind: 'look', project: 'shop', branch: 'warroom/fix' },
    { kind: 'review', project: 'shop', number: 3, head: SHA, authorTrusted: true },
  ]);
});

test("the services' other ways to sign and to send", async () => {
  const key = Buffer.from('a signing key');
  const env = {
    GITLAB_WEBHOOK_SECRET: `whsec_${key.toString('base64')}`,
    GRAFANA_WEBHOOK_SECRET: SECRET,
    GITHUB_WEBHOOK_SECRET: SECRET,
    LINEAR_WEBHOOK_SECRET: SECRET,
  };
  const { url } = await startBackend(config, env);
  const status = async (source, body, headers) => (await deliver(url, source, body, { headers })).status;

  const issue = JSON.stringify(gitlabIssue([], ['needs-warroom']));
  const signature = `v1,${createHmac('sha256', key).update(`m1.17.${issue}`).digest('base64')}`;
  const standard = { 'webhook-id': 'm1', 'webhook-timestamp': '17', 'webhook-signature': `v1,old ${signature}` };
  expect(await status('gitlab', issue, standard)).toBe(200);
  expect(await status('gitlab', `${issue} `, standard)).toBe(401);

  const group = JSON.stringify(groupOf({}));
  expect(
    await status('grafana', group, {
      ...signedHeaders('grafana', `17:${group}`),
      'x-grafana-alerting-timestamp': '17',
    }),
  ).toBe(200);
  expect(await status('grafana', group, { authorization: `Basic ${btoa(`grafana:${SECRET}`)}` })).toBe(200);

  const form = new URLSearchParams({ payload: JSON.stringify(githubLabelled()) }).toString();
  expect((await deliver(url, 'github', form)).outcome).toBe('accepted');
  expect(await status('linear', { ...linearIssue([], []), webhookTimestamp: Date.now() - 120_000 })).toBe(401);
});

test.each([
  ['declared', { 'content-length': String(100 * 2 ** 20) }, 1],
  ['chunked', {}, 6 * 2 ** 20],
])('an oversized body (%s) is refused before it ends', async (_, headers, size) => {
  const { url } = await startBackend(config);
  const sending = request(`${url}/webhooks/github`, { method: 'POST', headers }).on('error', () => {});
  sending.write(Buffer.alloc(size));
  const [response] = await once(sending, 'response');
  sending.destroy();
  expect(response.statusCode).toBe(413);
  expect((await deliver(url, 'github', githubLabelled())).outcome).toBe('accepted');
});

test('a storm of alerts in one group is stored whole', async () => {
  const { url } = await startBackend(config);
  const storm = groupOf(...Array.from({ length: 4000 }, (_, at) => ({ fingerprint: `f${at}` })));
  expect(await deliver(url, 'alertmanager', storm)).toEqual({ status: 200, outcome: 'accepted', stored: 4000 });
});

test('no secret is stored', async () => {
  const { url, actions } = await startBackend(config);
  await deliver(
    url,
    'alertmanager',
    groupOf({ labels: { token: SECRET }, annotations: { description: `It sent ${SECRET}`, stack: SECRET } }),
  );
  expect(await actions()).toHaveLength(1);
  expect(JSON.stringify(await actions())).not.toContain(SECRET);
});
