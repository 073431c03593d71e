import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { configSchema } from '../../../src/config/schema.ts';
import { createDeliveryHandler } from '../../../src/daemon/use-cases.ts';
import { reproductionIn } from '../../../src/evidence/ticket-reproduction.ts';
import { parseFrames } from '../../../src/evidence/traces/parse-frames.ts';
import { checkAlertRules, routeAlert } from '../../../src/intake/alerts/rules.ts';
import { ticketBody, ticketTitle } from '../../../src/intake/alerts/wording.ts';
import { Dispatcher } from '../../../src/intake/deliveries/dispatcher.ts';
import { sentry } from '../../../src/integrations/sentry/index.ts';
import { startBackend } from '../../support/backend.ts';
import { deliver, groupOf } from '../../support/webhooks.ts';
import { sentryEvent, sentryIssue, sentryMetric } from './bodies.ts';

const shop = { repo: 'https://example.com/shop.git' };
const LATER = '2026-01-06T10:00:00Z';

/** With no Temporal, alerts become tickets and their runs stay in the outbox. */
async function setUp(alerts = []) {
  const { services, url, actions } = await startBackend({ projects: { shop }, alerts });
  const { deliveries, tickets } = services.store;
  const stop = new AbortController();
  const dispatcher = new Dispatcher(services, createDeliveryHandler(services, { current: null }));
  const running = dispatcher.run(stop.signal);
  onTestFinished(() => {
    stop.abort();
    dispatcher.wake();
    return running;
  });
  const isFiled = async () =>
    (await deliveries.list({ limit: 99 })).every(({ action, state }) => action.kind !== 'alert' || state === 'done');
  async function filed() {
    dispatcher.wake();
    await vi.waitUntil(isFiled, { timeout: 30_000, interval: 10 });
    const all = (await tickets.all()).reverse();
    const notes = await Promise.all(all.map(async ({ id }) => (await tickets.notes(id)).map(({ text }) => text)));
    return { tickets: all, notes, runs: (await actions()).filter(({ kind }) => kind === 'investigate') };
  }
  return {
    url,
    filed,
    store: services.store,
    fire: (...members) => deliver(url, 'alertmanager', groupOf(...members)).then(filed),
  };
}

test('a fingerprint has one open ticket and one run, through repeats, a resolution and a new episode', async () => {
  const { fire, store } = await setUp();
  await Promise.all([fire({}), fire({})]);
  await fire({ status: 'resolved' });
  const { tickets, notes, runs } = await fire({ startsAt: LATER });
  expect(tickets).toMatchObject([
    {
      id: 'WR-1',
      title: 'CheckoutErrors: Checkout fails',
      kind: 'bug',
      priority: 'urgent',
      labels: ['alert', 'alertmanager'],
    },
  ]);
  expect(notes).toEqual([[expect.stringContaining('resolved'), expect.stringContaining('again')]]);
  expect(runs).toMatchObject([{ project: 'shop', ticket: 'WR-1', via: 'alert', severity: 'p0' }]);

  await store.tickets.update('WR-1', { status: 'done' });
  expect((await fire({}, { startsAt: LATER })).tickets).toHaveLength(1);
  expect((await fire({ startsAt: '2026-02-01T00:00:00Z' })).runs.map(({ ticket }) => ticket)).toEqual(['WR-1', 'WR-2']);
});

test('two episodes at once make one ticket', async () => {
  const { fire } = await setUp();
  expect((await fire({}, { startsAt: LATER })).tickets).toHaveLength(1);
});

test('in a group each alert has its own status and severity', async () => {
  const { fire } = await setUp();
  const { tickets, runs } = await fire({ status: 'resolved' }, { fingerprint: 'f2', labels: { severity: 'warning' } });
  expect(tickets).toMatchObject([{ priority: 'medium' }]);
  expect(runs).toEqual([]);
});

test("Sentry's issue and its event alert are one ticket, with the trace in its body", async () => {
  const { url, filed } = await setUp();
  await deliver(url, 'sentry', sentryIssue(), { type: 'issue' });
  await deliver(url, 'sentry', sentryEvent());
  const { tickets, notes, runs } = await filed();
  expect([tickets.length, notes, runs.length]).toEqual([1, [[]], 1]);
  expect(parseFrames(tickets[0].body).map(({ file }) => file)).toContain('cart.py');
});

test('a trace that comes late is a note, and may start the run that the issue alone did not', async () => {
  const { url, filed } = await setUp([{ labels: { environment: 'prod*' } }, { investigate: false }]);
  await deliver(url, 'sentry', sentryIssue(), { type: 'issue' });
  expect(await filed()).toMatchObject({ tickets: [{ id: 'WR-1' }], runs: [] });
  await deliver(url, 'sentry', sentryEvent());
  expect(await filed()).toMatchObject({
    notes: [[expect.stringContaining('File "cart.py", line 12')]],
    runs: [{ ticket: 'WR-1' }],
  });
});

test('a warning that turns critical starts the run, on the same ticket', async () => {
  const { url, filed } = await setUp();
  const send = (level) => deliver(url, 'sentry', sentryMetric(level), { type: 'metric_alert' }).then(filed);
  expect(await send('warning')).toMatchObject({ tickets: [{ id: 'WR-1' }], runs: [] });
  expect(await send('critical')).toMatchObject({ tickets: [{ id: 'WR-1' }], runs: [{ severity: 'p0' }] });
});

const alert = { source: 'grafana', severity: 'error', labels: {}, title: '', description: '', trace: null, url: null };
test("an issue of another Sentry project starts no run, until one of Sentry's alert rules sends it", async () => {
  const { url, filed } = await setUp();
  const foreign = sentryIssue();
  foreign.data.issue.project.slug = 'ios-app';
  const { alert: read } = sentry.webhook.read(foreign, new Headers({ 'sentry-hook-resource': 'issue' })).events[0];
  const starts = (project, alerts = []) =>
    routeAlert(configSchema.parse({ projects: { [project]: shop }, alerts }), read).investigate;
  expect([starts('shop'), starts('ios-app'), starts('shop', [{ labels: { project: 'ios-*' } }])]).toEqual([
    false,
    true,
    true,
  ]);
  await deliver(url, 'sentry', foreign, { type: 'issue' });
  await deliver(url, 'sentry', sentryEvent());
  const { tickets, runs } = await filed();
  expect([tickets.length, runs.length]).toEqual([1, 1]);
});

const rules = [
  { labels: { alertname: 'Watchdog' }, ignore: true },
  { source: 'sentry', project: 'api', investigate: false },
  { labels: { path: '/cart*' }, minSeverity: 'warning', project: 'shop' },
];

test.each([
  [{ source: 'sentry', labels: { alertname: 'Watchdog' } }, { ignored: expect.stringContaining('Rule 1') }],
  [
    { source: 'sentry', labels: { path: '/cart' } },
    { project: 'api', investigate: false },
  ],
  [
    { severity: 'warning', labels: { path: '/cart/items/1' } },
    { project: 'shop', investigate: true },
  ],
  [{ severity: 'info', labels: { path: '/cart' } }, { ignored: expect.stringContaining('no project') }],
  [{ labels: { service: 'api' } }, { project: 'api', investigate: true }],
  [
    { severity: 'warning', labels: { job: 'shop' } },
    { project: 'shop', investigate: false },
  ],
])('the first rule that matches decides: %j', (fields, expected) => {
  expect(
    routeAlert(configSchema.parse({ projects: { shop, api: shop }, alerts: rules }), { ...alert, ...fields }),
  ).toEqual(expected);
});

test('a rule for an unknown project is a mistake', () => {
  expect(() => checkAlertRules(configSchema.parse({ projects: { shop }, alerts: [{}, { project: 'shopp' }] }))).toThrow(
    /Rule 2 .* did you mean `shop`/,
  );
});

test("whatever an alert quotes, it never becomes the ticket's reproduction", () => {
  const line = fc.constantFrom(
    '```repro',
    '```',
    '````',
    '~~~sh',
    '~~~',
    'Reproduction:',
    '## Repro',
    '$ make',
    'make',
    '',
  );
  const text = fc.array(line, { maxLength: 8, size: 'max' }).map((lines) => lines.join('\n'));
  fc.assert(
    fc.property(text, text, text, (title, description, trace) => {
      const quoting = { ...alert, title, description, trace, url: description, labels: { note: trace } };
      expect(reproductionIn(`${ticketTitle(quoting)}\n\n${ticketBody(quoting)}`)).toBeNull();
    }),
    { numRuns: 500 },
  );
});
