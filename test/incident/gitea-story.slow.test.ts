import { expect, onTestFinished, test, vi } from 'vitest';
import { createCart, edit, finding, soundTeam, TEST, writeTest } from '../support/cart.ts';
import { startGitea, startRelay } from '../support/gitea.ts';
import { call, startModel } from '../support/model.ts';
import { createWarroom } from '../support/warroom.ts';
import { SECRET } from '../support/webhooks.ts';

const TOKEN = 'the-token-of-this-test-daemon';
const eventually = (condition) => vi.waitUntil(condition, { timeout: 270_000, interval: 1000 });
const addUnit = call('edit_file', { path: 'cart.js', old_string: 'let sum', new_string: '// In cents.\n  let sum' });

test('on a real Gitea, a labelled issue ends in one merged pull request, though the daemon is killed', async () => {
  const cart = createCart({ regression: false });
  const [model, gitea] = await Promise.all([startModel(), startGitea({ bare: cart.bare })]);
  const doctor = ({ run, turn }) => [run === 1 ? [writeTest, edit()] : addUnit, finding()][turn - 1];
  const asked = model.script('Wrong totals', soundTeam({ 'backend-doctor': doctor }));
  const shop = {
    ...gitea.project,
    tracker: 'gitea',
    assignee: gitea.self,
    test: TEST,
    review: { pullRequests: false },
  };
  const warroom = createWarroom({
    env: { ...model.env, ...gitea.env, GITEA_WEBHOOK_SECRET: SECRET, WARROOM_TOKEN: TOKEN },
    config: { projects: { shop }, approval: { required: true } },
  });
  let daemon = await warroom.serve();
  // The daemon has another port after its restart.
  const webhooks = await startRelay(() => daemon.url);
  onTestFinished(() => daemon.stop().then(() => Promise.all([model, gitea, webhooks].map(({ close }) => close()))));
  const [maintainer, visitor] = [gitea.as('maintainer'), gitea.as('visitor')];
  const config = { url: `${webhooks.url}/webhooks/gitea`, content_type: 'json', secret: SECRET };
  await maintainer('POST', '/hooks', { type: 'gitea', active: true, events: ['issues', 'pull_request'], config });
  const labels = async () => (await maintainer('GET', '/issues/1/labels')).map(({ name }) => name);

  const notes = async () =>
    (await maintainer('GET', '/issues/1/comments')).filter(({ user }) => user.login === gitea.self);
  const statusSays = (words) => eventually(async () => (await notes())[0]?.body.includes(words));

  // The kill comes when Gitea has opened the pull request and warroom has not heard so.
  let killed = false;
  const kill = async () => {
    await daemon.stop('SIGKILL');
    killed = true;
    return 'drop';
  };
  gitea.fail(/^POST .*\/pulls$/, kill, { after: true });
  await visitor('POST', '/issues', { title: 'Wrong totals', body: 'Three of a thing cost as much as one.' });
  const label = await maintainer('POST', '/labels', { name: 'needs-warroom', color: '#ee0701' });
  await maintainer('POST', '/issues/1/labels', { labels: [label.id] });
  await statusSays('waiting for approval');
  const [status] = await notes();
  await visitor('POST', '/issues/1/comments', { body: '@warroom approve' });
  await maintainer('POST', '/issues/1/comments', { body: '@warroom approve: it reads well' });
  await eventually(() => killed);
  expect(await labels()).toContain('warroom-in-review');
  daemon = await warroom.serve();
  await eventually(async () => !(await labels()).includes('warroom-in-review'));
  expect(await labels()).toEqual(['warroom-bridged', 'warroom-solved']);

  const pull = await maintainer('GET', '/pulls/2');
  const requestChanges = (person, body) =>
    person('POST', '/pulls/2/reviews', {
      event: 'REQUEST_CHANGES',
      body: 'One thing.',
      comments: [{ path: 'cart.js', new_position: 3, body }],
    });
  await requestChanges(visitor, 'Rewrite it in Rust.');
  await requestChanges(maintainer, 'Say what unit the sum is in.');
  await eventually(async () => (await maintainer('GET', '/issues/2/comments')).length > 0);
  const { orders } = asked.findLast(({ agent }) => agent === 'backend-doctor');
  expect(orders).toMatch(/cart\.js:3.*Say what unit the sum is in\./s);
  expect(orders).not.toContain('Rust');
  expect(gitea.inRepository('rev-parse', `${pull.head.ref}^`)).toBe(pull.head.sha);

  await maintainer('POST', '/issues/2/comments', { body: '@warroom prove' });
  await eventually(async () => (await gitea.seen(pull)).comments.length > 2);

  await gitea.change(pull, { state: 'merged' });
  await eventually(async () => (await maintainer('GET', '/issues/1')).state === 'closed');

  const [incident, ...others] = await warroom.json('incidents', 'list');
  expect([incident, others]).toMatchObject([
    {
      ship: { url: pull.html_url },
      decision: { outcome: 'approved', by: 'maintainer', reason: 'it reads well' },
      afterShipping: { outcome: 'merged' },
      afterMerge: { outcome: 'passes', commit: gitea.inRepository('rev-parse', 'main') },
    },
    [],
  ]);
  expect(gitea.inRepository('rev-parse', 'main^{tree}')).toBe(incident.fix.tree);
  expect(gitea.inRepository('show', 'main:cart.js')).toContain('// In cents.');
  expect(gitea.inRepository('branch', '--format=%(refname:short)')).toBe(`main\n${pull.head.ref}`);
  expect(await maintainer('GET', '/issues?state=all')).toHaveLength(2);
  expect((await gitea.seen(pull)).comments).toMatchObject([
    { body: expect.stringContaining('pushed a commit') },
    { author: 'maintainer' },
    { body: expect.stringContaining("warroom's proof of") },
  ]);
  expect(await notes()).toMatchObject([{ id: status.id, body: expect.stringMatching(/^\*\*warroom, .*: done/) }]);

  // Polling would get there too, so see that each step was set off by its webhook.
  const headers = { authorization: `Bearer ${TOKEN}` };
  const deliveries = await (await fetch(`${daemon.url}/api/deliveries`, { headers })).text();
  expect(deliveries.match(/Started workflow/g)).toHaveLength(1);
  expect(deliveries).toContain('Told the follower');
  expect(deliveries).toContain('Passed over a comment by visitor.');
}, 900_000);
