import { expect, onTestFinished, test } from 'vitest';
import { RetryLaterError, UsageError } from '../../../src/domain/errors.ts';
import { toAdf } from '../../../src/integrations/jira/to-adf.ts';
import { createTracker, ownerOf, trackerKindFor } from '../../../src/integrations/project-tracker.ts';
import { digest } from '../../../src/text/digest.ts';
import { GATEWAY, SCOPED_TOKEN, startJira } from '../../support/jira.ts';
import { draft, SITES } from './sites.ts';

async function setUp(name, options) {
  const site = await SITES[name](options);
  onTestFinished(site.close);
  return { site, tracker: await site.connect() };
}

test.each([
  [{}, 'WR-3', 'builtin'],
  [{}, '41', 'builtin'],
  [{ github: 'acme/shop' }, undefined, 'builtin'],
  [{ github: 'acme/shop' }, '#41', 'github'],
  [{ repo: 'git@github.com:acme/shop.git' }, 'https://github.com/acme/shop/issues/41', 'github'],
  [{ repo: 'https://gitlab.com/acme/web/shop.git' }, '41', 'gitlab'],
  [{ github: 'acme/shop', linear: 'ENG' }, '41', 'linear'],
  [{ jira: 'SHOP' }, undefined, 'jira'],
  [{ jira: 'SHOP' }, 'wr-3', 'builtin'],
])('in a project with %j, ticket %s is in %s', (keys, id, kind) => {
  expect(trackerKindFor({ repo: '/shop', ...keys }, {}, id)).toBe(kind);
});

test.each([
  ['eng-7', 'app'],
  ['https://example.atlassian.net/browse/OPS-7', 'ops'],
  ['acme/shop#41', 'shop'],
  ['https://github.com/acme/shop/issues/41', 'shop'],
  ['acme/blog#41', undefined],
  ['#41', undefined],
])('ticket %s belongs to the project %s', (reference, name) => {
  const projects = [
    { name: 'app', repo: '/app', linear: 'ENG' },
    { name: 'ops', repo: '/ops', jira: 'OPS' },
    { name: 'shop', repo: 'https://github.com/acme/shop' },
  ];
  expect(ownerOf(projects, {}, reference)?.name).toBe(name);
});

test('the label that asks for a run is read in any case', async () => {
  const { tracker } = await setUp('Jira');
  const { labels } = await tracker.ensureTicket(draft('a', { labels: ['Needs-Warroom'] }));
  expect(labels).toContain('needs-warroom');
});

test.each([
  [{ tracker: 'github' }, {}, 'github: owner/name'],
  [{ tracker: 'github', github: 'acme/shop' }, {}, 'GITHUB_TOKEN'],
  [{ tracker: 'gitlab', gitlab: 'acme/shop' }, {}, 'GITLAB_TOKEN'],
  [{ tracker: 'linear' }, {}, "the team's key"],
  [{ linear: 'ENG' }, {}, 'LINEAR_API_KEY'],
  [{ jira: 'SHOP' }, {}, 'JIRA_API_URL'],
  [{ jira: 'SHOP' }, { JIRA_API_URL: 'example.atlassian.net' }, 'JIRA_API_URL is not a URL'],
  [{ jira: 'SHOP' }, { JIRA_API_URL: 'http://127.0.0.1', JIRA_EMAIL: 'a@example.com' }, 'JIRA_API_TOKEN'],
])('%j with %j says what is missing', async (keys, env, remedy) => {
  await expect(createTracker({ name: 'shop', repo: '/shop', ...keys }, { env })).rejects.toThrow(remedy);
});

test.each([
  ['GitHub', 'GITHUB_TOKEN'],
  ['GitLab', 'GITLAB_TOKEN'],
  ['Linear', 'LINEAR_API_KEY'],
  ['Jira', 'JIRA_API_TOKEN'],
])('%s: a bad token is final and names %s, and an outage or a rate limit is neither', async (name, variable) => {
  const { site, tracker } = await setUp(name);
  const stranger = await site.connect({ env: { [variable]: 'expired' } });
  for (const call of [() => stranger.listOpen(), () => stranger.find(site.missing)]) {
    await expect(call()).rejects.toSatisfy((error) => error instanceof UsageError && error.message.includes(variable));
  }
  for (const reply of [
    'drop',
    ...[502, 200].map((status) => ({ status, body: Buffer.from('<html>'), headers: { 'content-type': 'text/html' } })),
  ]) {
    site.fail(/./, reply);
    await expect(tracker.listOpen()).rejects.toThrow(RetryLaterError);
  }
  site.fail(/./, { status: 429, headers: { 'retry-after': '7' } });
  await expect(tracker.listOpen()).rejects.toMatchObject({ retryAfterMs: 7000 });
});

test.each([
  ['GitHub', /POST .*issues$/, /POST .*comments$/],
  ['GitLab', /POST .*issues$/, /POST .*notes$/],
  ['Linear', /issueCreate/, /commentCreate/],
  ['Jira', /POST .*issue$/, /POST .*comment$/],
])('%s: a write whose answer is lost is not made twice', async (name, create, comment) => {
  const { site, tracker } = await setUp(name);
  site.fail(create, { status: 502 }, { after: true });
  await expect(tracker.ensureTicket(draft('lost'))).rejects.toThrow(RetryLaterError);
  const { id } = await tracker.ensureTicket(draft('lost'));
  site.fail(comment, 'drop', { after: true });
  await expect(tracker.ensureNote(id, { key: 'k', text: 'Note' })).rejects.toThrow(RetryLaterError);
  await tracker.ensureNote(id, { key: 'k', text: 'Note' });
  expect(await tracker.listOpen({ label: 'warroom-filed' })).toMatchObject([{ id }]);
  expect(await site.notes(id)).toHaveLength(1);
});

test('Jira: an issue that search does not show yet is not filed twice, even beyond a deleted one', async () => {
  const { site, tracker } = await setUp('Jira', { lag: 2 });
  const keys = ['indexed', 'deleted', 'fresh', 'fresher'];
  for (const key of keys) await tracker.ensureTicket(draft(key));
  site.issues.splice(1, 1);
  const restarted = await site.connect();
  for (const key of keys.slice(2)) await restarted.ensureTicket(draft(key));
  expect(site.issues.map(({ key }) => key)).toEqual(['SHOP-1', 'SHOP-3', 'SHOP-4']);
});

test("a signature that a person copied into their own issue does not make it an agent's", async () => {
  const { site, tracker } = await setUp('GitLab');
  const { id } = await tracker.ensureTicket(draft('copied'));
  site.issues[0].labels = ['bug'];
  expect((await tracker.find(id)).creator).toEqual({ name: 'operator', kind: 'person' });
});

test('GitHub: pull requests are no tickets, labels that people chose are understood, and only done closes', async () => {
  const { site, tracker } = await setUp('GitHub');
  await site.call('POST', '/issues', { title: 'Crash', labels: ['Type: Bug', 'P1', 'status/blocked'] });
  const { object } = await site.call('GET', '/git/ref/heads/main');
  await site.call('POST', '/git/refs', { ref: 'refs/heads/fix', sha: object.sha });
  const pull = await site.call('POST', '/pulls', { title: 'Fix', head: 'fix', base: 'main' });
  expect(await tracker.find(String(pull.number))).toBeNull();
  expect(await tracker.listOpen()).toMatchObject([
    { id: '1', body: '', kind: 'bug', priority: 'high', status: 'blocked', creator: { kind: 'person' } },
  ]);
  await tracker.update('1', { status: 'solved' });
  expect((await site.call('GET', '/issues/1')).state).toBe('open');
  await tracker.update('1', { status: 'done' });
  expect(await site.call('GET', '/issues/1')).toMatchObject({
    state: 'closed',
    labels: [{ name: 'Type: Bug' }, { name: 'P1' }],
  });
});

test('GitLab: a bot is an agent, and a person keeps the one seat of the free tier', async () => {
  const { site, tracker } = await setUp('GitLab');
  const { id } = await tracker.ensureTicket(draft('seat'));
  const author = { id: 9, username: 'project_1_bot_5f2c' };
  Object.assign(site.issues[0], { description: null, author, assignees: [{ id: 3, username: 'reviewer' }] });
  await tracker.update(id, { assigned: true });
  expect(await tracker.find(id)).toMatchObject({
    creator: { name: author.username, kind: 'agent' },
    assignees: [{ name: 'reviewer', kind: 'person' }],
  });
});

test('Linear: a person who is assigned stays so, and its rate limit gives the wait', async () => {
  const { site, tracker } = await setUp('Linear');
  for (const assigned of [true, false]) await tracker.update('ENG-1', { assigned });
  expect(await tracker.find('ENG-1')).toMatchObject({
    kind: 'bug',
    assignees: [{ name: 'Developer', kind: 'person' }],
  });
  const headers = { 'x-ratelimit-requests-remaining': '0', 'x-ratelimit-requests-reset': String(Date.now() + 600_000) };
  site.fail(/./, {
    status: 400,
    headers,
    body: { errors: [{ message: 'Limit', extensions: { code: 'RATELIMITED' } }] },
  });
  await expect(tracker.listOpen()).rejects.toSatisfy(({ retryAfterMs }) => retryAfterMs > 500_000);
  await expect((await site.connect({ linear: 'OPS' })).listOpen()).rejects.toThrow('Linear has no team OPS');
});

test("Jira: a workflow's own statuses are used in place of labels", async () => {
  const workflow = {
    Backlog: 'new',
    QA: 'indeterminate',
    'In Progress': 'indeterminate',
    'Code Review': 'indeterminate',
    'On Hold': 'indeterminate',
    "Won't Do": 'done',
    Shipped: 'done',
  };
  const { site, tracker } = await setUp('Jira', { workflow });
  const { id, labels } = await tracker.ensureTicket(draft('flow'));
  const names = {
    in_progress: 'In Progress',
    in_review: 'Code Review',
    blocked: 'On Hold',
    done: 'Shipped',
    cancelled: "Won't Do",
    open: 'Backlog',
  };
  for (const [status, name] of Object.entries(names)) {
    await tracker.update(id, { status });
    expect(site.issues[0].fields).toMatchObject({ status: { name }, labels });
  }
});

test('Jira: a priority that it refuses becomes a label, a label cannot alter the query, and a dead end is reported', async () => {
  const { tracker } = await setUp('Jira', { priorities: false, workflow: { Open: 'new' } });
  const { id, priority } = await tracker.ensureTicket(draft('bare', { priority: 'urgent' }));
  expect(priority).toBe('urgent');
  expect(await tracker.listOpen({ label: 'x" OR labels != "\\' })).toEqual([]);
  await expect(tracker.update(id, { status: 'done' })).rejects.toThrow('no step that makes SHOP-1 done');
});

const STRANGERS = {
  GitHub: [/^GET .*comments$/, (body) => JSON.parse(body).map((one) => ({ ...one, user: { login: 'visitor' } }))],
  GitLab: [/^GET .*notes$/, (body) => body.map((one) => ({ ...one, author: { username: 'visitor' } }))],
  Linear: [/comments\(/, (body) => JSON.parse(JSON.stringify(body).replace('"isMe":true', '"isMe":false'))],
  Jira: [/^GET .*comment$/, (body) => JSON.parse(JSON.stringify(body).replace('id-operator', 'id-visitor'))],
};

test.each(Object.keys(STRANGERS))(
  "%s: a marker stops a note only at the end of warroom's own comment",
  async (name) => {
    const { site, tracker } = await setUp(name);
    const { id } = await tracker.ensureTicket(draft('notes'));
    const note = (key, text = 'Note') => tracker.ensureNote(id, { key, text });
    await note('first', `It quotes \`warroom:note-${digest('second')}\``);
    const [listing, byStranger] = STRANGERS[name];
    site.fail(listing, ({ body }) => ({ body: byStranger(body) }), { after: true });
    for (const key of ['first', 'first', 'second']) await note(key);
    expect(await site.notes(id)).toHaveLength(3);
  },
);

test("Jira: a stranger's new issue with a copied marker, or our own that quotes it, is not the ticket", async () => {
  const { site, tracker } = await setUp('Jira', { lag: 2 });
  const body = `\`warroom:agent-${digest('wanted')}\``;
  site.file({ summary: 'Copied', description: toAdf(body) });
  await tracker.ensureTicket(draft('quoting', { body }));
  expect((await tracker.ensureTicket(draft('wanted'))).title).toBe('Ticket wanted');
});

test("Jira: a scoped token is sent to the gateway, and tickets' links to the site", async () => {
  const jira = await startJira();
  onTestFinished(jira.close);
  const connect = (env) =>
    createTracker(
      { name: 'shop', repo: '/shop', jira: 'SHOP' },
      { env: { ...jira.env, JIRA_API_TOKEN: SCOPED_TOKEN, ...env } },
    );
  const { key } = jira.file({ summary: 'Totals are wrong', description: toAdf('Too low.') });
  await expect((await connect()).find(key)).rejects.toThrow(/scoped token set JIRA_API_URL/);
  const tracker = await connect({ JIRA_API_URL: jira.url + GATEWAY, JIRA_SITE_URL: `${jira.url}/` });
  expect((await tracker.find(key)).url).toBe(`${jira.url}/browse/${key}`);
});
