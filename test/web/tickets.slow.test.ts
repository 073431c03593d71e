import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { emptyCase } from '../support/case-file.ts';
import { storeCase } from '../support/stored-runs.ts';
import { axeViolations, openTab } from './browser.ts';
import { startSite } from './site.ts';

test("a ticket is made once, edited without overwriting another's edit unseen, closed and reopened", async () => {
  const site = await startSite();
  const page = await openTab(`${site.link}&next=/tickets`);
  const press = (name) => page.getByRole('button', { name, exact: true }).click();
  const stored = async () => (await site.api('GET', '/tickets/WR-1')).body;

  // The first answer is lost on its way, and the page updates before its reader tries again.
  await page.route('/tickets', (route) => route.fetch().then(() => route.abort()), { times: 1 });
  await page.getByLabel('Title').fill('Wrong total');
  await page.getByLabel('Priority').selectOption('high');
  await press('Create the ticket');
  await page.getByRole('alert').getByText('does not answer').waitFor();
  await page.getByRole('link', { name: 'All', exact: true }).click();
  await page.getByRole('link', { name: 'Wrong total' }).waitFor();
  await press('Create the ticket');
  await page.waitForURL(/WR-/);
  expect(await site.services.store.tickets.all()).toHaveLength(1);
  for (const nth of [0, 1]) {
    await page.getByLabel('New comment').fill('Again today.');
    await press('Comment');
    await page.locator('.note').nth(nth).waitFor();
    await page.locator('form[aria-busy]').waitFor({ state: 'detached' });
  }

  await page.getByRole('link', { name: 'Edit', exact: true }).click();
  await page.getByLabel('Title').fill('Wrong total with a coupon');
  await site.api('POST', '/tickets/WR-1/edit', { body: 'Since Monday.' });
  await press('Save');
  await page.getByRole('alert').getByText('was edited after you read it').waitFor();
  expect(await page.locator('#other-edit').innerText()).toContain('Since Monday.');
  expect(await stored()).toMatchObject({ title: 'Wrong total', body: 'Since Monday.' });
  expect(await axeViolations(page)).toEqual([]);
  await page.getByLabel('Description').fill('Since Monday, with TEA10.');
  await press('Replace the other edit');
  await page.getByRole('heading', { name: 'Wrong total with a coupon' }).waitFor();
  expect(await stored()).toMatchObject({ body: 'Since Monday, with TEA10.', priority: 'high' });

  await press('Close as cancelled');
  await page.getByRole('button', { name: 'Reopen' }).waitFor();
  expect((await stored()).status).toBe('cancelled');
  await press('Reopen');
  await page.getByRole('button', { name: 'Close as done' }).waitFor();
  expect((await stored()).status).toBe('open');
});

test('a search keeps the filters and the paging of its list, and the wiki marks what was found', async () => {
  const site = await startSite();
  const { store, settings } = site.services;
  const titles = ['Größe 100% a', 'Größe 100% b', 'Größe 100 c', 'Größe 100% d'];
  for (const [n, title] of titles.entries()) {
    const { incident } = emptyCase();
    const project = { ...incident.project, name: n === 3 ? 'blog' : 'shop' };
    const own = {
      id: `i${n}`,
      name: `n${n}`,
      title,
      project,
      ticket: null,
      openedAt: `2026-01-0${n + 1}T00:00:00.000Z`,
    };
    await storeCase(site.services, emptyCase({ incident: { ...incident, ...own } }));
    await store.tickets.ensure(project.name, {
      key: title,
      title,
      body: '',
      kind: 'bug',
      priority: 'low',
      labels: [],
      creator: {},
    });
  }
  const page = await openTab(site.link);
  const shows = (title) => page.getByRole('link', { name: title }).waitFor();
  for (const list of ['incidents', 'tickets']) {
    await page.goto(`/${list}?limit=1`);
    await page.getByRole('searchbox').fill('GRÖSSE 100%');
    await page.getByRole('link', { name: 'shop', exact: true }).click();
    await shows(titles[2]);
    await page.getByRole('button', { name: 'Search' }).click();
    await shows(titles[1]);
    await page.getByRole('link', { name: 'Older' }).click();
    await shows(titles[0]);
    const { body } = await site.api('GET', `/${list}?${new URLSearchParams({ q: 'GRÖSSE 100%', project: 'shop' })}`);
    expect(body[list].map(({ title }) => title)).toEqual([titles[1], titles[0]]);
  }

  mkdirSync(settings.wikiDir, { recursive: true });
  writeFileSync(join(settings.wikiDir, 'ja.md'), '# 障害\n\nカートの合計金額が 3f9a2c1bed から間違っています。');
  await page.goto(`/wiki?${new URLSearchParams({ q: '合計 3f9a' })}`);
  expect(await page.locator('mark').allInnerTexts()).toEqual(['合計', '3f9a2c1bed']);
});
