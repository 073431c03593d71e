import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { closeIncident } from '../../src/incident/close.ts';
import { seedIncident, seedReview } from '../server/seed.ts';
import { createCart } from '../support/cart.ts';
import { storeTicket } from '../support/stored-runs.ts';
import { startSite } from './site.ts';

const repo = createCart().bare;

async function startWithRuns() {
  const site = await startSite({ projects: { shop: { repo } } });
  const { store } = site.services;
  const id = await seedIncident(site);
  await storeTicket(store, 'one');
  // Stands in for Temporal, which runs one workflow for an id. A review's first step stores it.
  const start = vi.spyOn(site.workflows, 'start').mockImplementation(async (type, _, input) => {
    if (type === 'review') await seedReview(site, input.id);
  });
  vi.spyOn(site.workflows, 'status').mockResolvedValue('running');
  const kinds = [
    ['/tickets', '/tickets', { title: 'Slow cart' }, () => store.tickets.all()],
    ['/tickets/WR-1', '/tickets/WR-1/comments', { text: 'Me too' }, () => store.tickets.notes('WR-1')],
    ['/', '/incidents', { complaint: 'Slow cart' }, () => store.incidents.ids()],
    [`/incidents/${id}`, `/incidents/${id}/notes`, { text: 'Me too' }, () => store.records.values(id, 'note')],
    ['/?start=review', '/reviews', { target: 'main' }, () => store.reviews.list({})],
  ];
  return { site, id, start, kinds };
}

test('a form sent twice makes one of each thing; changed, or from a new page, it makes another', async () => {
  const { site, kinds } = await startWithRuns();
  for (const [page, action, fields, list] of kinds) {
    const before = (await list()).length;
    const keyOnPage = async () => {
      const form = (await site.get(page)).text.split(`method="post" action="${action}"`)[1].split('</form>')[0];
      return /name="key" value="([^"]+)"/.exec(form)[1];
    };
    const key = await keyOnPage();
    const send = () => site.post(action, { ...fields, key });
    const answers = [...(await Promise.all([send(), send()])), await send()];
    expect(
      answers.map(({ status }) => status),
      action,
    ).toEqual([303, 303, 303]);
    expect(new Set(answers.map(({ headers }) => headers.get('location'))).size, action).toBe(1);
    expect(await list(), action).toHaveLength(before + 1);

    await site.post(action, { [Object.keys(fields)[0]]: 'Changed', key });
    await site.post(action, { ...fields, key: await keyOnPage() });
    expect(await list(), action).toHaveLength(before + 3);
  }
  const { store, settings } = site.services;
  expect(readdirSync(join(settings.wikiDir, 'incidents'))).toHaveLength((await store.incidents.ids()).length);
});

test("in the API, a key's first request stands, and a run that has ended is not started again", async () => {
  const { site, id, start } = await startWithRuns();
  const send = async (path, body) => (await site.api('POST', path, { ...body, key: 'k' })).body;
  await send(`/incidents/${id}/notes`, { text: 'First' });
  expect((await send(`/incidents/${id}/notes`, { text: 'Second' })).notes).toMatchObject([{ text: 'First' }]);

  const runs = () => Promise.all([send('/incidents', { complaint: 'Slow cart' }), send('/reviews', {})]);
  const [incident, review] = await runs();
  expect(incident.id).not.toBe(review.id);
  await closeIncident(site.services, incident.id);
  expect(await runs()).toEqual([incident, review]);
  expect(start).toHaveBeenCalledTimes(2);
});
