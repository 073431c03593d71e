import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { apiAt } from '../support/backend.ts';
import { createCart, edit, finding, soundTeam, TEST, verdict, writeTest } from '../support/cart.ts';
import { HANG, startModel } from '../support/model.ts';
import { createWarroom, until } from '../support/warroom.ts';
import { openTab } from './browser.ts';

const TOKEN = 'a-token-for-the-live-dashboard';
const model = await startModel();
// The fix on a branch of one would cover the bug of the other.
const [cart, held] = [createCart(), createCart()];
const projects = { cart: { repo: cart.dir, test: TEST }, held: { repo: held.dir, test: TEST } };
const warroom = createWarroom({ env: { ...model.env, WARROOM_TOKEN: TOKEN }, config: { projects } });
const daemon = await warroom.serve();
afterAll(() => daemon.stop().then(model.close));

async function startFromOverview(complaint, project = 'cart') {
  const page = await openTab(await until(() => /Sign in to the dashboard: (\S+)/.exec(daemon.stderr)?.[1]));
  await page.getByLabel('What is wrong?').fill(complaint);
  await page.getByLabel('Project').selectOption(project);
  await page.getByRole('button', { name: 'Investigate' }).click();
  await page.getByRole('heading', { name: 'Investigating' }).waitFor();
  return page;
}

test('a person follows a live incident to its verdict, and approves the conditional fix', async () => {
  let release = null;
  const released = new Promise((resolve) => {
    release = resolve;
  });
  const asked = model.script(
    'three teapots',
    soundTeam({
      'backend-doctor': ({ turn }) => (turn === 1 ? [writeTest, edit()] : released.then(() => finding())),
      verdict: [verdict({ verdict: 'conditional', condition: 'Quantities are never fractions.' })],
    }),
  );
  const page = await startFromOverview('I paid for one of three teapots');
  let loads = 0;
  page.on('load', () => loads++);

  await page.getByLabel('New note').fill('It began on Monday.');
  await page.getByRole('link', { name: 'backend-doctor , running' }).press('Enter');
  const inspector = page.locator('#inspector');
  await inspector.getByText('write_file, write_file').waitFor();
  expect(page.url()).toContain('?agent=');
  expect(await inspector.innerText()).toMatch(
    /Tokens in\s+1K\s+Tokens out\s+100\s+Cost\s+Unknown.*test\/quantity\.js/s,
  );
  await page.keyboard.press('Escape');
  await page.getByRole('list', { name: 'Log' }).waitFor();

  // What was typed has outlived those updates.
  await page.getByRole('button', { name: 'Add the note' }).click();
  await page.locator('.note').getByText('It began on Monday.').waitFor();
  release();
  await page.getByRole('heading', { name: 'A fix awaits your approval' }).waitFor();
  expect(JSON.stringify(asked.at(-1).messages)).toContain('It began on Monday.');
  expect(await page.locator('#announcer').textContent()).toBe('A fix awaits your approval');
  expect(await page.locator('#verdict').innerText()).toContain('Condition: Quantities are never fractions.');
  expect(await page.locator('.bisection li', { hasText: 'culprit' }).innerText()).toContain(cart.culprit.slice(0, 7));
  expect(await page.locator('#fix .added').first().innerText()).toContain('item.price * item.quantity');
  expect(await page.locator('#proof').innerText()).toMatch(
    /Before the fix\s+exit code 1.*After the fix\s+exit code 0/s,
  );

  await page.getByLabel('Reason').first().fill('We sell whole teapots.');
  await page.getByRole('button', { name: 'Approve and ship' }).click();
  await page.getByRole('heading', { name: 'A proven fix is on a branch' }).waitFor();
  expect(await page.locator('.log').innerText()).toContain('Approved the fix. We sell whole teapots.');
  expect(loads).toBe(0);
});

test('no stop is dropped and no stale approval counts, and each retry goes on from the step that failed', async () => {
  const api = apiAt(daemon.url, TOKEN);
  const hook = join(held.dir, '.git/hooks/pre-commit');
  const setHook = (script) => writeFileSync(hook, `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  const mirrors = join(warroom.home, 'mirrors');
  const pushed = () =>
    readdirSync(mirrors).flatMap(
      (name) => held.git('ls-remote', join(mirrors, name)).match(/warroom\/.*hold.*/g) ?? [],
    );
  let opinion = HANG;
  const asked = model.script('hold the shipment', soundTeam({ verdict: () => opinion }));
  const doctorsTurns = () => asked.filter(({ agent }) => agent === 'backend-doctor').length;
  const page = await startFromOverview('Please hold the shipment', 'held');
  page.on('dialog', (dialog) => dialog.accept());
  const press = (name) => page.getByRole('button', { name, exact: true }).click();
  const shown = (name) => page.getByRole('heading', { name }).waitFor();
  const idOnPage = () => new URL(page.url()).pathname.split('/').at(-1);
  const show = async (id) => (await api('GET', `/incidents/${id}`)).body;
  const first = idOnPage();

  await until(() => asked.some(({ agent }) => agent === 'verdict'));
  await api('POST', `/incidents/${first}/notes`, { text: 'Since Monday.', by: 'ana' });
  await press('Cancel the run');
  await shown('Cancelled');

  // The retry begins at the proof. Its shipping is cancelled, taken up again, and then rejected.
  const turns = doctorsTurns();
  opinion = verdict();
  setHook('sleep 600');
  await press('Retry');
  await shown('Shipping the fix');
  const second = idOnPage();
  await press('Cancel the run');
  await shown('Cancelled');
  expect(await show(second)).toMatchObject({
    ...{ verdict: 'validated', cancelled: true, ship: { outcome: 'declined' } },
    ...{ notes: [{ author: 'ana', text: 'Since Monday.' }], retryOf: { id: first } },
  });
  expect(doctorsTurns()).toBe(turns);
  await press('Retry shipping');
  await shown('Shipping the fix');
  expect((await api('POST', `/incidents/${second}/retry`)).body.error).toMatch(/is shipping/);
  expect((await api('POST', `/incidents/${second}/reject`, { by: 'bo' })).status).toBe(202);
  await until(async () => (await show(second)).ship.detail === 'bo rejected the fix.');
  await shown('The fix was turned down');
  expect(await page.locator('#details').innerText()).toContain('rejected by bo');

  // The page has not heard of the rejection when its reader approves.
  opinion = verdict({ verdict: 'conditional', condition: 'Quantities are whole.' });
  await page.getByText('Change the commands').click();
  await page.getByLabel('Set-up command').fill('true');
  await press('Try again with these');
  await shown('A fix awaits your approval');
  const third = idOnPage();
  await page.route(page.url(), (route) => route.abort());
  await api('POST', `/incidents/${third}/reject`, { by: 'bo', reason: 'Not today.' });
  await press('Approve and ship');
  await page.getByRole('alert').getByText('bo rejected the fix: Not today.').waitFor();
  await page.close();

  // The first incident has been retried before. After a refused hook, only the shipping runs again.
  opinion = verdict();
  setHook('echo No commits on Fridays; exit 1');
  const { id: fourth } = (await api('POST', `/incidents/${first}/retry`)).body;
  await until(async () => (await show(fourth)).finishedAt);
  expect(await show(fourth)).toMatchObject({ retryOf: { id: third }, ship: { reason: 'hook-failed' } });
  expect(pushed()).toEqual([]);
  rmSync(hook);
  const calls = asked.length;
  expect(await warroom.json('incidents', 'retry', first)).toMatchObject({ id: fourth, ship: { outcome: 'shipped' } });
  expect([asked.length, pushed().length]).toEqual([calls, 1]);
  expect((await api('POST', `/incidents/${fourth}/cancel`)).body.error).toMatch(/has shipped already/);
});
