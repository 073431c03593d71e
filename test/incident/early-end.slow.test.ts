import { expect, test } from 'vitest';
import { closeIncident } from '../../src/incident/close.ts';
import { recordFailure } from '../../src/incident/investigation/diagnosis.ts';
import { searchHistory } from '../../src/incident/investigation/history.ts';
import { seedIncident } from '../server/seed.ts';
import { createCart, REPRO } from '../support/cart.ts';
import { startSite } from '../web/site.ts';

const cart = createCart();

/** Runs a search with no model, in which `fault` strikes at the first run after a line that matches `said`. */
async function endEarly(said, fault, cancelled) {
  const site = await startSite({ projects: { shop: { repo: cart.bare } } });
  const { events, records } = site.services.store;
  const id = await seedIncident(site, { repro: REPRO });
  const stop = new AbortController();
  let isDue = false;
  const [add, memo] = [events.add.bind(events), records.memo.bind(records)];
  events.add = (run, event) => {
    isDue ||= said.test(event.text);
    return add(run, event);
  };
  records.memo = (...scope) => ({
    remember(key, compute) {
      if (isDue && cancelled) stop.abort(fault);
      return isDue ? Promise.reject(fault) : memo(...scope).remember(key, compute);
    },
  });
  const search = searchHistory({ ...site.services, signal: stop.signal }, { incidentId: id, pass: 1, search: 1 });
  await expect(search).rejects.toThrow(fault.message);
  await recordFailure(site.services, id, { cause: fault.message, cancelled });
  await closeIncident(site.services, id);
  return { json: (await site.api('GET', `/incidents/${id}`)).body, page: (await site.get(`/incidents/${id}`)).text };
}

test.each([
  ['cancelled', new Error('It was cancelled.')],
  ['failed', Object.assign(new Error('ENOSPC: no space left on device'), { code: 'ENOSPC' })],
])('a run that is %s while it looks for a reversal keeps its culprit', async (state, fault) => {
  const { json, page } = await endEarly(/^The culprit is/, fault, state === 'cancelled');
  expect(json).toMatchObject({ state, culprit: cart.culprit, verdict: 'inconclusive' });
  expect(page).toContain('Simplify the total');
});

test('one that ends before that keeps its runs', async () => {
  const { json, page } = await endEarly(/^The reproduction failed/, new Error('It was cancelled.'), true);
  expect(json).toMatchObject({ culprit: null, regression: { outcome: 'unfinished' } });
  expect(page).toMatch(/\d runs?, none with a fix/);
});
