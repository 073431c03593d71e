// The queries that store.db.test.ts, the outbox's test and the trackers' contract leave out, on both databases.
import { afterEach, describe, expect, test, vi } from 'vitest';
import { EXPIRED } from '../../src/store/retention.ts';
import { openStore } from '../../src/store/store.ts';
import { sumOf } from '../../src/store/tallies.ts';
import { seedAgent, seedReview } from '../server/seed.ts';
import { DATABASE, newDatabase } from '../support/database.ts';

afterEach(() => vi.useRealTimers());

const FUTURE = '9999';
const ids = (rows) => rows.map(({ id }) => id);

function addIncident({ incidents }, id, openedAt = new Date().toISOString()) {
  const incident = { id, name: `name-${id}`, title: id, project: { name: 'shop' }, ticket: null, openedAt };
  return incidents.add(incident, { workflowId: id, requestHash: `hash-${id}`, signature: 's' });
}

describe(DATABASE, () => {
  const check = test.extend({
    store: async ({ task: _ }, use) => {
      const store = await openStore(await newDatabase());
      await use(store);
      await store.close();
    },
  });

  check('incidents are listed, paged and tallied', async ({ store }) => {
    const { incidents, incidentLists: lists, tallies } = store;
    for (const day of [1, 2, 3]) await addIncident(store, `i${day}`, `2026-01-0${day}T00:00:00.000Z`);
    const pullRequest = { url: 'u', at: '2026-01-01T00:01:00.000Z' };
    const ending = { verdict: 'validated', rootCause: 'Cause.', awaiting: 'Look.', pullRequest };
    await Promise.all([1, 2].map(() => incidents.finish('i1', '2026-01-05T00:00:00.000Z', ending)));

    const [newest] = await lists.list({ limit: 1, project: 'shop', state: 'running' });
    expect(ids(await lists.list({ limit: 9, before: newest }))).toEqual(['i2', 'i1']);
    expect(ids(await lists.list({ limit: 9, state: 'awaiting', verdict: 'validated' }))).toEqual(['i1']);
    expect([ids(await lists.remembered(9)), ids(await incidents.past('shop'))]).toEqual([['i1'], ['i1']]);
    expect([await lists.countRunning(), await incidents.ids(2)]).toEqual([2, ['i3', 'i2']]);
    expect(await incidents.unfinished('hash-i2')).toEqual([await incidents.get('i2')]);
    expect([(await incidents.find('name-i3')).workflowId, await incidents.find('i\0')]).toEqual(['i3', null]);

    await incidents.dismiss('i1');
    const sums = await tallies.allTime();
    expect(['incidents', 'awaiting', 'seconds-to-pull-request'].map((name) => sumOf(sums, name))).toEqual([1, 0, 60]);
    expect(await tallies.since('2026-01-02', ['incidents', 'pull-requests'])).toEqual([
      { at: '2026-01-05', name: 'incidents', key: 'validated', amount: 1 },
    ]);
  });

  check("agents' work, events and waiters are read back", async ({ store }) => {
    const { agentHistory, agents, events, queue } = store;
    const id = await seedAgent({ services: { store } }, 'r');
    const run = await agentHistory.find(id);
    expect(run).toMatchObject({ inputTokens: 70, outputTokens: 5, costUsd: 0.25, outcome: { kind: 'submitted' } });
    expect([await agentHistory.ofRun('r'), await agentHistory.ofAgent('backend-doctor', 9)]).toEqual([[run], [run]]);
    expect(await agentHistory.outlines('r', 9)).toMatchObject([{ failed: false }, { label: 'browse', failed: true }]);
    expect([await agentHistory.turn(id, 1), ids(await agents.ofRun('r'))]).toEqual([await agents.steps(id), [id]]);
    for (const text of ['one', 'two', 'three']) await events.add('r', { actor: 'a', text });
    expect((await events.latest('r', 2)).map(({ text }) => text)).toEqual(['two', 'three']);
    for (const rank of ['p2', 'p0']) await queue.take({ incidentId: rank, workflowId: rank, rank }, 0);
    expect(await queue.waiting()).toEqual(['p0', 'p2']);
  });

  check('reviews are filtered, counted and remembered', async ({ store }) => {
    const { reviews } = store;
    await seedReview({ services: { store } }, 'a', { verdict: 'approve', grade: 9 });
    for (const id of ['b', 'c']) await seedReview({ services: { store } }, id);
    await Promise.all(['a', 'b'].map((id) => reviews.supersede(id)));
    await reviews.addCommits('a', ['sha', 'sha']);
    expect([ids(await reviews.list({ commit: 'sha' })), ids(await reviews.list({ after: 'c' }))]).toEqual([
      ['a'],
      ['b', 'a'],
    ]);
    expect(await reviews.list({ project: 'shop', state: 'superseded' })).toEqual([await reviews.find('name-b')]);
    expect(await reviews.counts()).toContainEqual({ state: 'finished', verdict: 'approve', count: 1 });
    expect((await reviews.get('c')).scope.series).toBe('c');

    const miss = { path: 'a.js', culprit: 'sha', incidentId: 'i' };
    for (const text of ['first', 'second']) {
      await reviews.moveCursor('daily', text);
      await reviews.addMiss('shop', { ...miss, rootCause: text });
    }
    expect([await reviews.cursor('daily'), await reviews.cursor('other')]).toEqual(['second', null]);
    expect(await reviews.misses('shop')).toEqual([{ ...miss, rootCause: 'second' }]);
  });

  check('tickets are paged by label, and text with a NUL is kept', async ({ store: { tickets, deliveries } }) => {
    for (const key of ['a', 'b', 'c', 'a']) await tickets.ensure('shop', { key, title: key, labels: ['bug'] });
    await tickets.update('WR-3', { status: 'done', assigned: true, addLabels: ['old'], removeLabels: ['bug'] });
    const { next } = await tickets.page({ label: 'bug', open: true, limit: 1 });
    expect([next, ids((await tickets.page({ label: 'bug', before: next })).tickets)]).toEqual(['WR-2', ['WR-1']]);
    expect(await tickets.all({ project: 'shop', label: 'old' })).toEqual([await tickets.find('WR-3')]);
    await tickets.ensureNote('WR-1', { key: 'k', text: 'a\0b' });
    expect(await tickets.notes('WR-1')).toMatchObject([{ text: 'a\uFFFDb' }]);

    await deliveries.enqueue({ key: 'k', source: 'test', action: { kind: 'look', project: 'shop', branch: 'b' } });
    await deliveries.postpone((await deliveries.claim(1, 0))[0], 60_000, 'No\0');
    const [row] = await deliveries.list({ state: 'pending', limit: 9 });
    expect([row.attempts, row.result, await deliveries.claim(1, 0)]).toEqual([1, 'No\uFFFD', []]);
    expect(await deliveries.backlog()).toEqual({ pending: 1, failed: 0, oldestAt: row.receivedAt });
  });

  check('chats are stored, queued, read and pruned', async ({ store: { chat } }) => {
    const { chats, credentials, history, outbox, ledger } = chat;
    const lobby = { id: 'c', accountId: 'a', mailboxId: 'm', name: 'lobby', title: null, mutedAt: null };
    expect([await chats.add(lobby), await chats.add({ ...lobby, id: 'd' })]).toMatchObject([lobby, null]);
    await chats.note('c', { title: 'Lobby' });
    await credentials.add({ id: 'k', accountId: 'a', name: 'n', fields: [], sealed: 's' });
    const credential = await credentials.update('k', { fields: ['token'] });
    expect(await credentials.list({ accountId: 'a', archivedAt: null })).toEqual([
      { ...credential, fields: ['token'] },
    ]);
    expect([await chat.accounts.find({ name: '\0' }), await chat.mailboxes.list({})]).toEqual([null, []]);

    const entry = (id) => ({ id, chatId: 'c', message: { text: id } });
    for (const id of ['e1', 'e2', 'e1']) await history.receive('m', entry(id));
    await history.recordSent(entry('e3'));
    const { seq } = await history.get('e2');
    expect([ids(await history.latest('c', 9, seq)), await history.markRead('c', seq - 1)]).toEqual([['e1'], 1]);
    expect(await history.summaries({ id: 'm', focus: 'lobby' }, seq)).toEqual([
      { name: 'lobby', title: 'Lobby', unread: 1, focal: true, muted: false },
    ]);

    expect([await outbox.seal('e1', 'first'), await outbox.seal('e1', 'second')]).toEqual(['first', 'first']);
    await outbox.advance('e1', { state: 'delivered' });
    await outbox.prune(FUTURE);
    const [waiting] = await outbox.pending('m', 9);
    expect(await outbox.backlogs()).toEqual([{ queueId: 'm', pending: 1, lastSeq: waiting.seq }]);
    expect(ids(await history.latest('c', 9))).toEqual(['e2']);
    await outbox.dropAll('m');
    expect(await outbox.recent({ queueId: 'm', since: '2000', limit: 9 })).toMatchObject([
      { id: 'e2', state: 'dropped' },
    ]);

    for (const subject of ['i1', 'i2']) await ledger.put('subject', ['c'], subject);
    expect(await ledger.get('subject', ['c'])).toBe('i2');
    await ledger.remove('subject', ['c']);
    expect(await ledger.get('subject', ['c'])).toBeUndefined();
  });

  check('files are found by folder, and writers take turns', async ({ store: { files } }) => {
    const append = (key) =>
      files.hold(key, async ({ read, write }) =>
        write({ bytes: Buffer.from([...((await read())?.bytes ?? []), 0]), modifiedAt: new Date(0) }),
      );
    await Promise.all(['w/😀_b/x', 'w/😀_b/x', 'w/😀_b/x', 'w/😀ab/x', 'w/😀_bc', 'w/😀_B/x'].map(append));
    expect(await files.hold('w/😀_b/x', ({ read }) => read())).toEqual({
      bytes: Buffer.alloc(3),
      modifiedAt: new Date(0),
    });
    await files.hold('w/😀_b/x', ({ write }) => write(null));
    expect(await files.list('w/😀_b')).toEqual([{ key: 'w/😀_b/x', version: 4, hash: null }]);
    expect([await files.changes('w'), await files.changes('w/😀_bc'), await files.changes('x')]).toEqual([7, 1, 0]);
    for (const wiki of ['/old', '/new']) await files.setDaemonFolders({ wiki });
    expect(await files.daemonFolders()).toEqual({ wiki: '/new' });
  });

  check('retention spares whatever is running, has worked lately, or exists nowhere else', async ({ store }) => {
    const { agents, incidents, records, retention } = store;
    const backend = { services: { store } };
    const runs = ['over', 'running', 'revising', 'reviewed', 'reviewing'];
    vi.setSystemTime('2020-01-01');
    for (const id of runs.slice(0, 3)) await addIncident(store, id);
    for (const id of ['over', 'revising']) await incidents.finish(id, '2020-01-01', { verdict: 'validated' });
    await seedReview(backend, 'reviewed', { verdict: 'approve', grade: 9 });
    await seedReview(backend, 'reviewing');
    await agents.add({ id: 'again', runId: 'revising', definition: { name: 'n', role: 'doctor' } });
    const seeded = [];
    for (const id of runs) seeded.push([id, await seedAgent(backend, id), await records.saveArtifact(id, 'Log')]);
    const patch = await records.saveArtifact('reviewed', 'Uncommitted');
    await records.put('reviewed', 'review-snapshot', { patch });
    for (const commit of ['h', 'forgotten']) await records.put(commit, 'pack', 'bytes');

    const expire = (kind, limit) => retention[`expire${kind}`]('2021', limit);
    expect([await expire('Transcripts', 1), await expire('Transcripts', 9)]).toEqual([1, 1]);
    expect([await expire('Records', 1), await expire('Records', 9)]).toEqual([1, 2]);
    for (const [id, agent, artifact] of seeded) {
      const left = [(await agents.brief(agent)).orders, (await agents.steps(agent))[1].result.text];
      expect([id, ...left, await records.get(id, 'artifact', artifact)]).toEqual(
        ['over', 'reviewed'].includes(id) ? [id, '', EXPIRED, undefined] : [id, 'Find the bug.', 'No page.', 'Log'],
      );
    }
    expect([await records.get('reviewed', 'artifact', patch), await records.latest('h', 'pack')]).toEqual([
      'Uncommitted',
      'bytes',
    ]);
  });
});
