import { createRequire } from 'node:module';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { RetryLaterError, UsageError } from '../../../src/domain/errors.ts';
import { MAX_HOURLY_COMMANDS } from '../../../src/domain/limits.ts';
import { cancelIncident, decideIncident } from '../../../src/incident/use-cases/operate.ts';
import { performCommand } from '../../../src/intake/commands/perform-command.ts';
import { toAdf } from '../../../src/integrations/jira/to-adf.ts';
import { WEBHOOK_SOURCES } from '../../../src/integrations/registry.ts';
import { draft } from '../../integrations/trackers/sites.ts';
import { startBackend } from '../../support/backend.ts';
import { emptyCase, shippedCase } from '../../support/case-file.ts';
import { startGitHub } from '../../support/github.ts';
import { startGitLab } from '../../support/gitlab.ts';
import { startJira } from '../../support/jira.ts';
import { startLinear } from '../../support/linear.ts';
import { deliver, WEBHOOK_SECRETS } from '../../support/webhooks.ts';
import { COMMENT_EVENTS } from './comments.ts';

const START = { github: startGitHub, gitlab: startGitLab, jira: startJira, linear: startLinear };
const KEYS = { gitlab: { tracker: 'gitlab' }, jira: { jira: 'SHOP' }, linear: { linear: 'ENG' } };
const MAINTAINER = { author: 'maintainer', account: 4 };
const VISITOR = { author: 'visitor', account: 5 };
const USE_CASES = ['decideIncident', 'cancelIncident', 'reviewOnRequest', 'proveOnRequest', 'cancelReviews'];

/** Webhooks go through the daemon's HTTP side and its store. `say` returns what came of a comment. */
async function setUp(source) {
  const service = await START[source]();
  onTestFinished(service.close);
  const shop = { repo: 'https://example.com/shop.git', ...service.project, ...KEYS[source] };
  const { services, url } = await startBackend({ projects: { shop } }, { ...WEBHOOK_SECRETS, ...service.env });
  const useCases = Object.fromEntries(USE_CASES.map((name) => [name, vi.fn()]));
  useCases.startIncident = vi.fn(async (_, { id }) => ({ id, workflowId: 'w', admission: 'opened' }));
  const workflows = { signal: vi.fn(async () => true) };
  const perform = (delivery) => performCommand({ services, workflows }, delivery, useCases);
  const latest = async () => (await services.store.deliveries.list({ limit: 1 }))[0];
  let id = 0;
  async function say(body, fields) {
    const repository = service.path ?? 'acme/shop';
    const event = COMMENT_EVENTS[source]({ number: 1, id: ++id, body, repository, ...MAINTAINER, ...fields });
    const { outcome } = await deliver(url, source, event, { type: 'issue_comment' });
    return outcome === 'accepted' ? perform(await latest()) : outcome;
  }
  const tracker = await services.projects.tracker({ ...shop, name: 'shop' });
  const ticket = KEYS[source] && (await tracker.ensureTicket(draft('bug'))).id;
  const answers = async () => (await tracker.comments(ticket)).filter(({ own }) => own).map(({ body }) => body);
  async function addIncident(fields) {
    const incident = { ...emptyCase().incident, id: 'inc1', project: { name: 'shop' }, ticket, ...fields };
    await services.store.incidents.add(incident, { workflowId: 'w', requestHash: '', signature: '' });
  }
  return { service, services, useCases, workflows, perform, latest, say, tracker, ticket, answers, addIncident };
}

test.each(Object.keys(COMMENT_EVENTS))('%s tells of a new comment to warroom, and of no edit or other', (source) => {
  const headers = new Headers({ [`x-${source}-event`]: 'issue_comment' });
  const event = (fields) => COMMENT_EVENTS[source]({ number: 7, id: 1, repository: 'a/b', ...MAINTAINER, ...fields });
  const read = (fields) =>
    WEBHOOK_SOURCES.get(source).read(event({ ...fields, ...(KEYS[source]?.[source] && { account: 'id' }) }), headers);
  expect(read({ body: '@warroom cancel' }).events).toMatchObject([
    { kind: 'command', on: { ticket: expect.stringMatching(/7$/) }, comment: { author: 'maintainer' } },
    { kind: 'ticket-comment' },
  ]);
  expect(read({ body: '@warroom cancel', edited: true }).outcome).toBe('ignored');
  expect(read({ body: 'Me too.' }).events).toMatchObject([
    { kind: 'ticket-comment', ticket: expect.stringMatching(/7$/) },
  ]);
});

test.each([
  ['issue_comment', 'created', 'comment'],
  ['pull_request_review_comment', 'created', 'comment'],
  ['pull_request_review', 'submitted', 'review'],
])("GitHub's own examples of %s hold a command only when %s", (event, newAction, key) => {
  const { examples } = createRequire(import.meta.url)('@octokit/webhooks-examples').find(({ name }) => name === event);
  for (const example of examples) {
    const body = { ...example, [key]: { ...example[key], body: '@warroom review' } };
    const { events = [] } = WEBHOOK_SOURCES.get('github').read(body, new Headers({ 'x-github-event': event }));
    const accounts = events.flatMap(({ comment }) => comment?.account ?? []);
    expect(accounts).toEqual(example.action === newAction ? [example[key].user.login] : []);
  }
});

describe('on a ticket', () => {
  test('a writer starts a run, once for a comment, and nobody else is heard or answered', async () => {
    const { say, service, useCases, answers, perform, latest } = await setUp('gitlab');
    expect(await say('@warroom investigate', VISITOR)).toMatch(/no write access/);
    expect(await say('@warroom what?', VISITOR)).toMatch(/no write access/);
    service.fail(/members/, { status: 403 });
    expect(await say('@warroom investigate')).toMatch(/could not be read/);
    service.fail(/members/, { status: 503 });
    await expect(say('@warroom investigate', { id: 50 })).rejects.toThrow(RetryLaterError);
    expect(useCases.startIncident).not.toHaveBeenCalled();

    await perform(await latest());
    await perform(await latest());
    expect(await say('@warroom investigate', { id: 50 })).toBe('duplicate');
    const [first, again] = useCases.startIncident.mock.calls.map(([, request]) => request);
    expect(first).toMatchObject({ project: 'shop', ticket: '1', via: 'comment' });
    expect(again).toEqual(first);
    expect(await answers()).toEqual([]);
  });

  test("a decision carries its author's name, and a refusal is relayed once, as text", async () => {
    const { say, useCases, answers, addIncident, perform, latest } = await setUp('gitlab');
    await addIncident();
    await say('@warroom approve: it reads well');
    const decision = { approve: true, by: 'maintainer', reason: 'it reads well' };
    expect(useCases.decideIncident).toHaveBeenCalledWith(expect.anything(), 'inc1', decision);

    useCases.cancelIncident.mockRejectedValue(new UsageError('@all It has shipped from /home/ada/shop/x.'));
    await say('@warroom cancel');
    await perform(await latest());
    expect(useCases.cancelIncident).toHaveBeenCalledWith(expect.anything(), 'inc1', { by: 'maintainer' });
    const [answer, ...others] = await answers();
    expect([answer, others]).toEqual([expect.stringContaining('`@all` It has shipped from …/x.'), []]);
    expect(await say(answer)).toBe('ignored');
  });

  test('a decision that comes after the pull request is refused with the reason', async () => {
    const { say, services, workflows, useCases, addIncident, answers } = await setUp('gitlab');
    Object.assign(useCases, { decideIncident, cancelIncident });
    workflows.status = async () => 'ended';
    await addIncident();
    await services.store.records.put('inc1', 'shipment', shippedCase().shipment);
    await services.store.incidents.finish('inc1', '2026-03-05', { verdict: 'validated' });
    await say('@warroom cancel');
    await say('@warroom approve');
    expect(await answers()).toEqual([
      expect.stringMatching(/cannot be cancelled.*shipped already/),
      expect.stringContaining('cannot be approved'),
    ]);
  });

  test('what cannot be done is answered', async () => {
    const { say, useCases, tracker, ticket, answers, perform, latest } = await setUp('gitlab');
    expect(await say('@warroom prove')).toMatch(/On a ticket, say/);
    expect(await say('@warroom approve')).toMatch(/no run to approve/);
    useCases.startIncident.mockResolvedValue({ id: 'inc1', admission: 'joined' });
    expect(await say('@warroom investigate')).toMatch(/inc1 is at work/);
    await tracker.update(ticket, { status: 'done' });
    expect(await say('@warroom investigate')).toMatch(/is closed/);
    expect(await perform({ ...(await latest()), key: 'late', receivedAt: '2020-01-01' })).toMatch(/within an hour/);
    expect(useCases.startIncident).toHaveBeenCalledOnce();
    expect(await answers()).toHaveLength(5);
  });

  test("one person's flood costs no more requests, and does not silence the team", async () => {
    const { say, service } = await setUp('gitlab');
    for (let count = 0; count <= MAX_HOURLY_COMMANDS; count++) await say('@warroom cancel', VISITOR);
    expect(service.requests.filter((line) => line.includes('members'))).toHaveLength(MAX_HOURLY_COMMANDS);
    expect(await say('@warroom investigate')).toMatch(/^Started/);
  });

  test('Jira is asked what the comment says, and whether its author is of the team', async () => {
    const { say, service } = await setUp('jira');
    function comment(account, wiki, body) {
      const id = String(100 + service.issues[0].comments.length);
      service.issues[0].comments.push({ id, created: '2026-01-05', body, author: { accountId: account } });
      return say(wiki, { id, account });
    }
    const plain = (account) => comment(account, '@warroom investigate', toAdf('@warroom investigate'));
    expect(await plain('id-customer')).toMatch(/no write access/);
    expect(await plain('id-app')).toMatch(/no write access/);
    expect(await plain('id-maintainer')).toMatch(/^Started/);
    const quoted = await comment('id-maintainer', '{quote}\n@warroom cancel\n{quote}', toAdf('> @warroom cancel'));
    expect(quoted).toMatch(/holds no command/);
    const content = [
      { type: 'mention', attrs: { id: 'id-operator', text: '@warroom' } },
      { type: 'text', text: ' investigate' },
    ];
    const mention = { type: 'doc', content: [{ type: 'paragraph', content }] };
    expect(await comment('id-maintainer', '[~accountid:id-operator] investigate', mention)).toMatch(/^Started/);
  });

  test('Linear hears active members, and no guest or app', async () => {
    const { say, service, ticket } = await setUp('linear');
    const { id } = (await service.ask('query { viewer { id } }')).body.data.viewer;
    const investigate = (account) => say('@warroom investigate', { account, number: ticket.split('-')[1] });
    expect(await investigate(id)).toMatch(/^Started/);
    expect(await investigate('nobody')).toMatch(/^Passed over/);
    for (const standing of [{ guest: true }, { app: true }, { active: false }]) {
      const changed = ({ body }) => ({ body: { data: { user: { ...body.data.user, ...standing } } } });
      service.fail(/user\(id/, changed, { after: true });
      expect(await investigate(id)).toMatch(/no write access/);
    }
  });
});

describe.each(['github', 'gitlab'])('on a pull request on %s', (source) => {
  test('a writer has it reviewed, proven or its review stopped', async () => {
    const { say, service, useCases } = await setUp(source);
    const pull = service.open({ branch: 'warroom/borrowed', fork: true });
    expect(await say('@warroom review', { pull, ...VISITOR })).toMatch(/no write access/);
    for (const name of ['review', 'prove', 'cancel']) await say(`@warroom ${name}`, { pull });
    for (const name of ['reviewOnRequest', 'proveOnRequest', 'cancelReviews']) {
      expect(useCases[name].mock.calls).toMatchObject([[{}, { number: 1, head: pull.head }]]);
    }
    expect(pull.comments).toEqual([]);
    await say('@warroom round it', { pull });
    expect(pull.comments).toMatchObject([{ body: expect.stringContaining('say `@warroom review`') }]);
  });

  test("plain words on warroom's own wake its follower, until it is handed over", async () => {
    const { say, service, services, workflows, addIncident } = await setUp(source);
    const pull = service.open({ branch: 'warroom/fix' });
    await addIncident({ model: 'anthropic/any' });
    const ending = { verdict: 'validated', pullRequest: { url: pull.url, at: '2026-03-05' } };
    await services.store.incidents.finish('inc1', '2026-03-05', ending);
    await say('@warroom cancel the timer', { pull });
    await services.store.records.put('inc1', 'aftermath', { outcome: 'stalled', detail: '' });
    await say('@warroom round it', { pull });
    expect(workflows.signal.mock.calls).toEqual([['follow-shop-warroom/fix', 'look']]);
    expect(pull.comments).toMatchObject([{ body: expect.stringContaining('yours to make') }]);
  });
});
