import { afterAll, expect, test } from 'vitest';
import { createCart, edit, finding, soundTeam, TEST, verdict, writeTest } from '../support/cart.ts';
import { HANG, startModel } from '../support/model.ts';
import { createWarroom, until } from '../support/warroom.ts';
import { openTab } from './browser.ts';

const model = await startModel();
const cart = createCart();
const warroom = createWarroom({ env: model.env, config: { projects: { cart: { repo: cart.dir, test: TEST } } } });
const daemon = await warroom.serve();
afterAll(() => daemon.stop().then(model.close));

async function startFromOverview(complaint) {
  const page = await openTab(await until(() => /Sign in to the dashboard: (\S+)/.exec(daemon.stderr)?.[1]));
  await page.getByLabel('What is wrong?').fill(complaint);
  await page.getByRole('button', { name: 'Investigate' }).click();
  await page.getByRole('heading', { name: 'Investigating' }).waitFor();
  return page;
}

test('a person follows a live incident to its verdict, and approves the conditional fix', async () => {
  let release = null;
  const held = new Promise((resolve) => {
    release = resolve;
  });
  const asked = model.script(
    'three teapots',
    soundTeam({
      'backend-doctor': ({ turn }) => (turn === 1 ? [writeTest, edit()] : held.then(() => finding())),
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

test('a run is cancelled, and retried as a new incident', async () => {
  model.script('never answers', { classification: [HANG] });
  const page = await startFromOverview('The model never answers');
  const first = page.url();
  page.once('dialog', (dialog) => dialog.accept());
  await page.getByRole('button', { name: 'Cancel the run' }).click();
  await page.getByRole('heading', { name: 'Cancelled' }).waitFor();
  await page.getByRole('button', { name: 'Retry' }).click();
  await page.getByRole('heading', { name: 'Investigating' }).waitFor();
  expect(page.url()).not.toBe(first);
});
