import { expect, test } from 'vitest';
import { dismissFinding } from '../../src/review/use-cases/rulings.ts';
import { caseOf } from '../render/hostile.ts';
import { TOKEN } from '../support/backend.ts';
import { emptyCase, shippedCase } from '../support/case-file.ts';
import { storeEval } from '../support/stored-eval.ts';
import { storeAgent, storeCase, storeReview, storeTicket } from '../support/stored-runs.ts';
import { axeViolations, openTab } from './browser.ts';
import { startSite } from './site.ts';

const NOW = new Date().toISOString();

/** Fills a store so that every part of every page shows, and returns the pages' paths. */
async function furnish({ services }, file, text) {
  const { store } = services;
  const incident = { ...file.incident, openedAt: NOW, project: emptyCase().incident.project };
  const judgement = { ...file.judgement, verdict: 'conditional', condition: text };
  await storeCase(services, { ...file, incident, judgement, shipment: null, finishedAt: NOW });
  await storeCase(
    services,
    emptyCase({ incident: { ...incident, id: 'live', name: 'live' }, timeline: file.timeline }),
  );
  const agent = await storeAgent(store, { runId: incident.id, at: NOW, text });
  await storeReview(store, { id: 'rev-1', text });
  await dismissFinding({ services }, 'rev-1', 1, { reason: text.replaceAll('\0', '').slice(0, 900), by: 'Ada' });
  await storeEval(store, { id: 'eval-1', text, runId: 'other' });
  await storeTicket(store, 'one', { title: text, body: text, labels: [text.slice(0, 50)] });
  return [
    ...['/', '/incidents', '/incidents/live', `/incidents/${incident.id}?agent=${agent}`, '/reviews', '/reviews/rev-1'],
    ...[
      '/reviews/rulings',
      '/evals/eval-1',
      '/tickets',
      '/tickets/WR-1',
      '/agents/backend-doctor',
      '/wiki?q=proof',
      `/wiki/incidents/${incident.name}.md`,
    ],
  ];
}

test('no page has a serious axe violation in light or dark, or overflows a phone', async () => {
  const site = await startSite();
  const page = await openTab(site.link);
  const found = {};
  const check = async (path) => {
    await page.goto(path);
    const faults = await axeViolations(page);
    await page.setViewportSize({ width: 360, height: 720 });
    if (await page.evaluate(() => document.documentElement.scrollWidth > innerWidth)) faults.push('too wide');
    await page.setViewportSize({ width: 1280, height: 720 });
    if (faults.length > 0) found[path] = faults;
  };
  await page.getByRole('heading', { name: 'How to begin' }).waitFor();
  await check('/?start=review');
  for (const path of [...(await furnish(site, shippedCase(), 'Count the quantity')), '/agents', '/gone'])
    await check(path);
  await page.getByRole('button', { name: 'Sign out' }).click();
  await page.getByRole('heading', { name: 'Sign in' }).waitFor();
  await check('/sign-in');
  expect(found).toEqual({});
});

test('hostile text is text on every page', async () => {
  const site = await startSite();
  const hostile = `</title></pre>"><img src=x onerror=alert(1)><script>alert(2)</script> ![](${site.url}/p.png) [a](javascript:alert(3))`;
  const file = caseOf(() => hostile);
  const paths = await furnish(site, file, hostile);
  for (const path of paths) {
    const { status, text } = await site.get(path);
    expect([path, status]).toEqual([path, 200]);
    expect(text).toContain('&lt;img src=x onerror=alert(1)&gt;');
    expect(text).not.toMatch(/<img src=x|<script>|src="http|href="javascript/);
  }

  const page = await openTab(site.link);
  await page.goto('/tickets');
  await page.getByLabel('Title').fill(hostile);
  await page.getByLabel('Description').fill(`**Bold** ${hostile}`);
  await page.getByRole('button', { name: 'Create the ticket' }).click();
  await page.waitForURL('/tickets/WR-2');
  expect(await page.locator('h1').textContent()).toBe(hostile);
  expect(await page.locator('#description strong').textContent()).toBe('Bold');
  expect(await page.locator('#description').innerText()).toContain('<script>alert(2)</script>');
  expect(await page.locator('main :is(img, script)').count()).toBe(0);
});

test('a refused form says why and keeps what was typed; labels and filters change in place', async () => {
  const site = await startSite();
  await furnish(site, shippedCase(), 'Count the quantity');
  const page = await openTab(`${site.link}&next=/incidents/inc-4f9a`);
  await page.getByRole('textbox', { name: 'Reason' }).fill('Not this way.');
  await page.getByRole('button', { name: 'Reject' }).click();
  await page.getByRole('alert').getByText('Temporal is not connected yet').waitFor();
  expect(await page.getByRole('textbox', { name: 'Reason' }).inputValue()).toBe('Not this way.');

  await page.goto('/tickets/WR-1');
  await page.getByLabel('New label').fill('billing, needs-warroom');
  await page.keyboard.press('Enter');
  await page.getByRole('button', { name: 'Remove billing' }).click();
  await page.getByRole('link', { name: 'billing' }).waitFor({ state: 'detached' });
  expect((await site.services.store.tickets.find('WR-1')).labels).toEqual(['Count the quantity', 'needs-warroom']);
  expect(await site.actions()).toMatchObject([{ kind: 'investigate', ticket: 'WR-1' }]);

  await page.goto('/reviews/rev-1');
  const titles = page.locator('.finding h3');
  await page.getByRole('link', { name: 'security-reviewer' }).click();
  await page.getByText('1 shown').waitFor();
  expect(await titles.allInnerTexts()).toEqual([expect.stringContaining('The code is not checked')]);
  await page.goBack();
  await page.getByText('3 shown').waitFor();
});

test('typed text outlives a switch of tabs, an update and a sign-in, until it is sent; a dismissal is undone', async () => {
  const site = await startSite();
  await furnish(site, shippedCase(), 'Count the quantity');
  const page = await openTab(site.link);
  const tab = (name) => page.locator('#start').getByRole('link', { name }).click();
  const [complaint, base] = [page.getByLabel('What is wrong?'), page.getByLabel('Base')];
  await complaint.fill('The total\nis wrong');
  await tab('Review');
  await base.fill('release-2');
  await tab('Incident');
  expect(await complaint.inputValue()).toBe('The total\nis wrong');

  const listed = page.locator('#awaiting-inc-4f9a');
  await page.getByRole('button', { name: 'Dismiss incident inc-4f9a' }).click();
  await listed.waitFor({ state: 'detached' });
  await page.getByRole('button', { name: 'Undo' }).click();
  await listed.waitFor();
  expect([await page.locator('#dismissed').count(), await complaint.inputValue()]).toEqual([0, 'The total\nis wrong']);

  // The session ends, which the page learns of at its next update.
  await page.context().clearCookies();
  await tab('Review');
  await page.getByLabel('Token').fill(TOKEN);
  await page.getByRole('button', { name: 'Sign in' }).click();
  await expect.poll(() => base.inputValue()).toBe('release-2');
  expect(await page.evaluate(() => JSON.stringify(sessionStorage))).not.toContain(TOKEN);

  await page.goto('/incidents/live');
  await page.getByLabel('New note').fill('Since Monday.');
  await page.getByRole('button', { name: 'Add the note' }).click();
  await page.locator('.note').getByText('Since Monday.').waitFor();
  await page.reload();
  expect(await page.getByLabel('New note').inputValue()).toBe('');
  await page.getByRole('button', { name: 'Sign out' }).click();
  await page.getByRole('heading', { name: 'Sign in' }).waitFor();
  expect(await page.evaluate(() => sessionStorage.length)).toBe(0);
});
