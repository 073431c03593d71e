import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { openStore } from '../../src/store/store.ts';
import { foldForSearch } from '../../src/text/fold-for-search.ts';
import { DATABASE, newDatabase } from '../support/database.ts';
import { storeTicket } from '../support/stored-runs.ts';

const TEXTS = [
  '100% of "carts" fail',
  "100 of user_id's fail! C:\\tmp",
  'userXid: Größe ÉCRAN ΟΔΟΣΤΡΩΜΑ Ошибка İPTAL',
  'カートの合計が違う 장바구니에서 ตะกร้าสินค้า',
];

/** Each search, and the positions of the texts that hold it. */
const SEARCHES = [
  ...['%', '100%', '"carts"', '％'].map((q) => [q, [0]]),
  ...['_', 'user_id', "'", '!', '\\', ':\\t'].map((q) => [q, [1]]),
  ...['GRÖSSE', 'ecran', 'οδος', 'оШИБКА', 'iptal', 'écran'.normalize('NFD')].map((q) => [q, [2]]),
  ...['合計', 'ｶｰﾄ', '바구니', 'สินค้า'].map((q) => [q, [3]]),
  ['FAIL  100', [1, 0]],
  ...['fail 合計', "' or 1=1 --", '1%f', 'ガート'].map((q) => [q, []]),
];

test(`incidents and tickets are searched for text as it is typed, on ${DATABASE}`, async () => {
  const store = await openStore(await newDatabase());
  onTestFinished(store.close);
  const incidentOf = (n, complaint) => {
    const openedAt = `2026-01-0${n + 1}T00:00:00.000Z`;
    return { id: `i${n}`, name: `n${n}`, title: 'T', complaint, project: { name: 'shop' }, ticket: null, openedAt };
  };
  for (const [n, text] of TEXTS.entries()) {
    await storeTicket(store, `k${n}`, n % 2 ? { title: text } : { body: text });
    await store.incidents.add(incidentOf(n, text), { workflowId: 'w', requestHash: 'h', signature: 's' });
  }
  const incidents = async (query) => (await store.incidentLists.list({ limit: 9, ...query })).map(({ id }) => id);
  const tickets = async (query) => (await store.tickets.page(query)).tickets.map(({ id }) => id);
  for (const [q, found] of SEARCHES) {
    expect(await incidents({ q }), q).toEqual(found.map((n) => `i${n}`));
    expect(await tickets({ q }), q).toEqual(found.map((n) => `WR-${n + 1}`));
  }

  const filters = { q: 'fail', project: 'shop', label: 'checkout', open: true, limit: 1 };
  expect(await store.tickets.page(filters)).toMatchObject({ tickets: [{ id: 'WR-2' }], next: 'WR-2' });
  expect(await store.tickets.page({ ...filters, before: 'WR-2' })).toMatchObject({
    tickets: [{ id: 'WR-1' }],
    next: null,
  });
  expect(await incidents({ q: 'fail', state: 'running', before: incidentOf(1) })).toEqual(['i0']);
  expect([await tickets({ q: 'fail', project: 'blog' }), await incidents({ q: 'fail', project: 'blog' })]).toEqual([
    [],
    [],
  ]);
  expect([await store.tickets.projects(), await store.incidentLists.projects()]).toEqual([['shop'], ['shop']]);

  await store.tickets.update('WR-3', { addLabels: ['Büro'] });
  await store.incidents.reword(incidentOf(0, 'Reworded'), 's');
  await store.incidents.finish('i1', '2026-02-01T00:00:00.000Z', {
    verdict: 'validated',
    rootCause: 'Rounding.',
    awaiting: null,
  });
  expect(await tickets({ q: 'wr-3 BÜRO' })).toEqual(['WR-3']);
  expect(await Promise.all(['reworded', 'carts', 'rounding user_id'].map((q) => incidents({ q })))).toEqual([
    ['i0'],
    [],
    ['i1'],
  ]);
});

test('text folds alike in either case and either normal form', () => {
  const property = fc.property(fc.string({ unit: 'grapheme' }), (text) => {
    for (const other of [text.toLowerCase(), text.toLowerCase().toUpperCase(), text.normalize('NFD')]) {
      expect(foldForSearch(other)).toBe(foldForSearch(text));
    }
  });
  fc.assert(property, { seed: 1 });
});
