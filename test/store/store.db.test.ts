import { afterAll, describe, expect, test } from 'vitest';
import { openStore } from '../../src/store/store.ts';
import { DATABASE, newDatabase } from '../support/database.ts';

const store = await openStore(await newDatabase());
afterAll(() => store.close());

const AWKWARD = "NUL \0, a lone \ud800, é, '; drop table records; --";
const KEYS = { workflowId: 'w', requestHash: 'h', signature: 's' };
const incident = (id, extra = {}) => ({
  id,
  name: `name-${id}`,
  project: { name: 'shop' },
  ticket: null,
  openedAt: new Date().toISOString(),
  ...extra,
});

describe(DATABASE, () => {
  test('records come back whole, and writing one again replaces it', async () => {
    await store.records.put('r', 'artifact', 'first', 'k');
    await store.records.put('r', 'artifact', AWKWARD, 'k');
    expect(await store.records.all('r', 'artifact')).toEqual(new Map([['k', AWKWARD]]));
    expect(await store.records.latestOf('r', ['artifact', 'failure'])).toEqual({ artifact: AWKWARD });
  });

  test("whoever holds a run's lock sees all that the last holder wrote", async () => {
    const append = () =>
      store.records.locked('r', async (records) =>
        records.put('r', 'hindsight', `${(await records.get('r', 'hindsight')) ?? ''}x`),
      );
    await Promise.all([1, 2, 3, 4, 5].map(append));
    expect(await store.records.get('r', 'hindsight')).toBe('xxxxx');
  });

  test('dismissals are paged and removed, and two changes of one outcome both hold', async () => {
    const scope = { kind: 'pull', title: 't', series: 's', head: 'h' };
    await store.reviews.add({ ...incident('rev'), scope }, 'w');
    await store.records.put('rev', 'review-outcome', { verdict: 'blocked', grade: 1, notes: [] });
    await store.reviews.finish('rev', 'finished', { verdict: 'blocked', grade: 1 });
    const note = (text) =>
      store.reviews.reviseOutcome('rev', ({ notes }) => ({ verdict: 'approve', grade: 5, notes: [...notes, text] }));
    await Promise.all([note('ab'), note('cd')]);
    const [{ outcome }] = await store.reviews.outcomes({ project: 'shop', series: 's', mentioning: 'cd' });
    expect([outcome.notes.sort(), (await store.reviews.find('rev')).verdict]).toEqual([['ab', 'cd'], 'approve']);
    expect(await store.reviews.outcomes({ mentioning: 'c' })).toEqual([]);

    for (const id of ['1', '2', '3']) await store.dismissals.add({ id, project: 'shop', at: 'now', reason: AWKWARD });
    await store.dismissals.remove('2');
    await store.dismissals.add({ id: '2', project: 'shop', at: 'later' });
    expect(await store.dismissals.list({ project: 'shop', after: '3' })).toMatchObject([{ id: '1', reason: AWKWARD }]);
    expect([await store.dismissals.list({ project: 'blog' }), (await store.dismissals.find('2')).removed]).toEqual([
      [],
      true,
    ]);
  });

  test('a memo computes once, even a null', async () => {
    let runs = 0;
    const remember = () => store.records.memo('r').remember('key', async () => (runs++ === 0 ? null : 'again'));
    expect([await remember(), await remember()]).toEqual([null, null]);
  });

  test('a repeated event is kept once, in order', async () => {
    for (const text of ['one\0', 'two', 'one\0']) await store.events.add('r', { actor: 'a', text });
    const events = await store.events.after('r');
    expect(events.map(({ text }) => text)).toEqual(['one', 'two']);
    expect(await store.events.after('r', events[0].seq)).toEqual([events[1]]);
  });

  test('the first writing of a step is the one that counts', async () => {
    const times = { startedAt: '2026-01-01T00:00:00Z', endedAt: '2026-01-01T00:00:01Z' };
    const step = (text) => ({
      kind: 'model',
      turn: 1,
      ...times,
      reply: { text, usage: { inputTokens: 7, outputTokens: 1, costUsd: 0.25 } },
    });
    await store.agents.addStep({ id: 'a', runId: 'r' }, step('first'));
    expect(await store.agents.addStep({ id: 'a', runId: 'r' }, step('second'))).toEqual(step('first'));
    expect(await store.agents.expenses('r')).toMatchObject([{ isTurn: true, inputTokens: 7, costUsd: 0.25 }]);
    expect([await store.agents.dollarsSince('2026-01-01'), await store.agents.dollarsSince('2026-01-02')]).toEqual([
      0.25, 0,
    ]);
  });

  test('model calls that failed are spent, and are neither turns nor part of the transcript', async () => {
    const times = { startedAt: '2025-01-01T00:00:00Z', endedAt: '2025-01-01T00:05:00Z' };
    const usage = { inputTokens: 7, outputTokens: 0, costUsd: 0.25 };
    const step = { kind: 'model', turn: 1, ...times, reply: { model: 'm', usage } };
    for (const _ of [1, 2]) await store.agents.addLostCall({ id: 'lost', runId: 'lost' }, step);
    const lost = { isTurn: false, ...usage, ...times };
    expect(await store.agents.expenses('lost')).toMatchObject([lost, lost]);
    expect([await store.agents.steps('lost'), await store.agentHistory.turn('lost', 1)]).toEqual([[], []]);
  });

  test('a ticket has one running incident, however many ask at once', async () => {
    const ids = ['t1', 't2', 't3', 't4'];
    const added = await Promise.all(ids.map((id) => store.incidents.add(incident(id, { ticket: 'WR-1' }), KEYS)));
    expect(added.filter(Boolean)).toHaveLength(1);
    await store.incidents.finish(ids[added.indexOf(true)], '2026-01-01', {
      verdict: 'rejected',
      rootCause: null,
      awaiting: 'Look.',
    });
    expect(await store.incidents.add(incident('t5', { ticket: 'WR-1' }), KEYS)).toBe(true);
    expect((await store.incidents.ofTicket('shop', 'WR-1')).incident.id).toBe('t5');
    expect(await store.incidents.counters()).toEqual({ byVerdict: { rejected: 1, running: 1 }, awaiting: 1 });
  });

  test('a run has one attempt, whose outcome may change', async () => {
    const attempt = { run: 't5', incidentId: 't5', project: 'shop', ticket: 'WR-1', note: 'Note.' };
    for (const outcome of ['in_review', 'solved']) await store.ticketRuns.record({ ...attempt, outcome });
    expect(await store.ticketRuns.attempts('shop', 'WR-1')).toMatchObject([{ incidentId: 't5', outcome: 'solved' }]);
  });

  test('the queue admits no more than its slots, and then the most severe', async () => {
    const take = (id, rank) => store.queue.take({ incidentId: id, workflowId: `w-${id}`, rank }, 2);
    const ids = ['a', 'b', 'c', 'd'];
    const admitted = await Promise.all(ids.map((id) => take(id, 'p2')));
    expect(admitted.filter(Boolean)).toHaveLength(2);
    expect(await take('urgent', 'p0')).toBe(false);
    expect(await store.queue.leave(ids[admitted.indexOf(true)], 2)).toEqual(['w-urgent']);
    expect([await take(ids[admitted.indexOf(false)], 'p2'), await take('urgent', 'p0')]).toEqual([false, true]);
  });
});
