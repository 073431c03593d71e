import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { checkMerge } from '../../src/incident/after-merge/check-merge.ts';
import { findFailedFix, noticeReopenedTickets, recordRelapse } from '../../src/incident/after-merge/relapse.ts';
import { failedFixPart } from '../../src/incident/investigation/failed-fix-part.ts';
import { toJson } from '../../src/incident/json.ts';
import { checkPullRequest } from '../../src/incident/shipping/follow.ts';
import { fileAlert } from '../../src/intake/alerts/file-alert.ts';
import { cartSource, WRONG } from '../support/cart.ts';
import { shippedFix } from '../support/shipped-fix.ts';

/** `then` are the files of a commit that lands with the fix. */
async function merged(then) {
  const fix = await shippedFix();
  // With no later commit it is a squash.
  fix.cart.git('merge', '-q', then ? '--no-ff' : '--squash', 'fix');
  fix.cart.commit('Tidy up', then);
  expect(await checkPullRequest(fix.context, 'first', 0)).toEqual({ kind: 'merged' });
  await checkMerge(fix.context, 'first');
  await fix.settle();
  const status = async () => (await fix.tracker.find(fix.ticket)).status;
  const notes = async () => (await fix.store.tickets.notes(fix.ticket)).map(({ text }) => text);
  return { ...fix, status, notes };
}

test('a merge that still has the bug reopens the ticket once, with a link to the fix', async () => {
  const { file, status, notes, shipment, tracker, ticket, settle, services } = await merged({
    'cart.js': cartSource(WRONG),
  });
  const json = toJson(services.settings, await file());
  expect(json).toMatchObject({ afterMerge: { outcome: 'fails' }, relapse: { incident: null }, ticketOutcome: 'open' });
  expect(readFileSync(json.document, 'utf8')).toContain('**After the merge:** The fix did not hold.');
  expect(await status()).toBe('open');
  expect((await notes()).at(-1)).toContain(shipment.branch);
  expect(await notes()).toEqual([expect.stringMatching(/: open\.\*\* It was merged with the bug/), expect.any(String)]);

  await tracker.update(ticket, { status: 'done' });
  await settle();
  expect(await status()).toBe('done');
});

test('a reproduction that cannot run is no verdict, and a reopened ticket is noticed', async () => {
  const { file, status, notes, tracker, ticket, services } = await merged({ 'cart.js': 'require("./gone.js");\n' });
  await noticeReopenedTickets(services);
  expect(await file()).toMatchObject({ afterMerge: { outcome: 'not-run' }, relapse: null });
  expect(await status()).toBe('done');

  await tracker.update(ticket, { status: 'open', addLabels: ['needs-warroom'] });
  await noticeReopenedTickets(services);
  expect((await notes()).at(-1)).toMatch(/did not hold.*reopened/);
  expect((await tracker.find(ticket)).labels).toContain('needs-warroom');
});

test('another incident is told of the fix only if the old reproduction fails again', async () => {
  const { cart, context, store, open, file, status, shipment } = await merged();
  expect((await file()).afterMerge).toMatchObject({ outcome: 'passes', commit: cart.git('rev-parse', 'main') });
  const next = async (id, rev) => {
    await open(id, { complaint: 'Totals.', repro: 'node test/quantity.js', rev });
    await findFailedFix(context, id);
    return (await file(id)).failedFix;
  };
  expect([await next('passing'), await next('older', cart.head), await status()]).toEqual([null, null, 'done']);

  cart.git('checkout', '-q', '-b', 'mine');
  const mine = cart.commit('Try something', { 'cart.js': cartSource(WRONG) });
  cart.git('checkout', '-q', 'main');
  expect([await next('own-branch', mine), await status()]).toEqual([null, 'done']);

  cart.commit('Simplify again', { 'cart.js': cartSource(WRONG) });
  const failedFix = await next('again');
  expect(failedFix).toMatchObject({ incident: 'first', pullRequest: shipment.url });
  expect(await failedFixPart(store, failedFix)).toMatch(/did not hold.*\+.*item\.quantity/s);
  expect([(await file()).relapse.incident, await status()]).toEqual(['again', 'open']);
});

test("a failure in an alert's release counts, though the default branch lacks that release", async () => {
  const { cart, context, store, open, file, status } = await merged();
  cart.git('checkout', '-q', '-b', 'stable');
  const rev = cart.commit('Patch the release', { 'cart.js': cartSource(WRONG) });
  cart.git('checkout', '-q', 'main');
  const incident = await open('released', { complaint: 'Totals.', repro: 'node test/quantity.js', rev });
  await store.incidents.reword({ ...incident, alert: { at: incident.openedAt, release: 'base' } }, '');
  await findFailedFix(context, 'released');
  expect([(await file('released')).failedFix?.incident, await status()]).toEqual(['first', 'open']);
});

test('an alert reopens its ticket and starts one more run, unless its release lacks the fix', async () => {
  const { cart, services, store, ticket, status, notes, actions, file, open } = await merged();
  cart.git('tag', 'v1.0.0', cart.head);
  cart.git('tag', 'v1.1.0');
  const alert = { source: 'sentry', fingerprint: 'f', status: 'firing', severity: 'error', trace: null };
  const action = (episode, release) => ({
    kind: 'alert',
    project: 'shop',
    investigate: true,
    alert: { ...alert, episode, labels: { release } },
  });
  const fire = (...args) => fileAlert(services, action(...args), new Date().toISOString(), recordRelapse);
  await store.deliveries.setAlertTicket(action(), { ticket, episode: '1', hasTrace: false });

  await fire('2', 'shop@1.0.0');
  await fire('3', 'shop@1.0.0');
  expect((await notes()).filter((note) => note.includes('lacks the fix'))).toHaveLength(1);
  expect([await status(), await actions()]).toEqual(['done', []]);

  await fire('4', 'shop@1.1.0');
  await fire('5', 'shop@1.1.0');
  expect([await status(), await actions()]).toMatchObject(['open', [{ kind: 'investigate', ticket }]]);
  expect((await file()).relapse.detail).toContain('shop@1.1.0, which has the fix');

  await store.deliveries.setFiring('shop', ticket, { at: new Date().toISOString(), releases: ['1.0.0'] });
  const stale = await open('stale', { ticket });
  expect(stale).toMatchObject({ base: cart.git('rev-parse', 'main'), alert: { release: 'lacks-fix' } });
});
