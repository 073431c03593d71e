import { expect, onTestFinished, test } from 'vitest';
import { closeTicket, editTicket, reopenTicket } from '../../../src/intake/tickets/edit-ticket.ts';
import { showTicket } from '../../../src/intake/tickets/use-cases.ts';
import { openStore } from '../../../src/store/store.ts';
import { DATABASE, newDatabase } from '../../support/database.ts';
import { storeTicket } from '../../support/stored-runs.ts';

test(`a ticket is edited, closed and reopened, and of edits to one version only one counts, on ${DATABASE}`, async () => {
  const store = await openStore(await newDatabase());
  onTestFinished(store.close);
  const context = { services: { store, redact: (text) => text.replaceAll('hunter22', '[redacted]') } };
  const edit = (change) => editTicket(context, 'wr-1', change);
  await storeTicket(store, 'one', { body: '\r\nTwo\r\nlines' });
  const { version } = await showTicket(context, 'WR-1');

  // Neither a run's claim nor a browser's line ends are an edit.
  await store.tickets.update('WR-1', { status: 'in_progress', addLabels: ['needs-warroom'] });
  expect(await edit({ version, body: 'Two\nlines' })).toMatchObject({ version, body: '\r\nTwo\r\nlines' });

  const titles = ['Alpha', 'Bravo', 'Charlie', 'Delta'];
  const results = await Promise.allSettled(titles.map((title) => edit({ version, title })));
  const [saved, ...others] = results.flatMap(({ value }) => value ?? []);
  expect(others).toEqual([]);
  expect(results.flatMap(({ reason }) => reason?.message ?? [])).toEqual(
    Array(3).fill(expect.stringMatching(/^WR-1 was edited after/)),
  );
  expect(saved).toMatchObject({ priority: 'high', status: 'in_progress', creator: { name: 'operator' } });
  expect(await edit({ version, title: saved.title })).toEqual(saved);
  expect((await store.tickets.page({ q: saved.title })).tickets).toHaveLength(1);
  expect((await store.tickets.page({ q: 'total' })).tickets).toEqual([]);

  await Promise.all([edit({ kind: 'task' }), edit({ priority: 'low' }), edit({ body: 'It is hunter22' })]);
  const long = 'word '.repeat(60).trim();
  await edit({ title: long });
  expect(await edit({ title: long })).toMatchObject({
    kind: 'task',
    priority: 'low',
    body: `${long}\n\nIt is [redacted]`,
  });
  expect(await edit({ body: '' })).toMatchObject({ body: '' });
  await expect(edit({ title: '\x1b' })).rejects.toThrow(/title is empty/);
  await expect(editTicket(context, 'WR-2', { title: 'T' })).rejects.toThrow(/WR-2/);

  await expect(reopenTicket(context, 'WR-1')).rejects.toThrow(/is in progress/);
  expect(await closeTicket(context, 'WR-1', { status: 'cancelled' })).toMatchObject({ status: 'cancelled' });
  for (const _ of [1, 2]) expect(await reopenTicket(context, 'WR-1')).toMatchObject({ status: 'open' });

  const twice = await Promise.all([1, 2].map(() => storeTicket(store, 'two')));
  expect(twice[0]).toEqual(twice[1]);
});
