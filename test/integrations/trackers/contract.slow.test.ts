import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { UsageError } from '../../../src/domain/errors.ts';
import { isQuestion, QUESTION_HEADING } from '../../../src/domain/reporter-question.ts';
import { BRIDGED, NEEDS_WARROOM, WARROOM } from '../../../src/domain/ticket.ts';
import { ticketJson } from '../../../src/integrations/tracker/json.ts';
import { openStore } from '../../../src/store/store.ts';
import { PAGE } from '../../support/routes.ts';
import { scratch } from '../../support/scratch.ts';
import { PNG } from '../../support/screenshot.ts';
import { draft, SITES } from './sites.ts';

const BODY =
  'The total is **wrong**: "é" & \'ü\' <b>.\n\n## Reproduction\n\n```sh\nnode check.js \\\n  --total "a*b*c" <in\n```';

const store = await openStore({ file: `${scratch()}/warroom.db` });
afterAll(() => store.close());

describe.each(Object.keys(SITES))('%s', (name) => {
  let site = null;
  let tracker = null;
  beforeAll(async () => {
    site = await SITES[name]();
    tracker = await site.connect();
  });
  afterAll(() => site.close());

  const file = async (key, fields) => (await tracker.ensureTicket(draft(key, fields))).id;
  const listed = async (filter) => (await tracker.listOpen(filter)).map(({ id }) => id);

  test('a ticket reads back as it was filed, by any spelling of its id', async () => {
    const ticket = await tracker.ensureTicket(draft('first', { body: BODY, labels: ['checkout'] }));
    expect(ticket).toMatchObject({
      title: 'Ticket first',
      body: BODY,
      kind: 'bug',
      priority: 'high',
      status: 'open',
      labels: expect.arrayContaining(['checkout']),
      assignees: [],
      creator: { name: 'sentry', kind: 'agent' },
      createdAt: expect.stringMatching(/^\d{4}-.*Z$/),
    });
    for (const id of [ticket.id, ticket.id.toLowerCase().replace(/^\d/, '#$&'), ticket.url ?? ` ${ticket.id}`]) {
      expect(await tracker.find(id)).toEqual(ticket);
    }
  });

  test.each([
    ['issue', 'urgent'],
    ['task', 'medium'],
    ['feature', 'low'],
  ])("a person's %s of %s priority stays that", async (kind, priority) => {
    const ticket = await tracker.ensureTicket(
      draft(kind, { kind, priority, creator: { name: 'operator', kind: 'person' } }),
    );
    expect(ticket).toMatchObject({ kind, priority, creator: { kind: 'person' } });
  });

  test('one key is one ticket: at once, after a restart and once it is closed', async () => {
    const [id, twin] = await Promise.all([file('once'), file('once')]);
    expect(twin).toBe(id);
    await tracker.update(id, { status: 'done' });
    expect(await (await site.connect()).ensureTicket(draft('once'))).toMatchObject({ id, status: 'done' });
  });

  test('every status reads back, replaces the one before, and is listed unless it is closed', async () => {
    const { id, labels } = await tracker.ensureTicket(draft('statuses', { labels: ['moving'] }));
    const path =
      'in_progress blocked in_review solved done blocked in_progress in_review open cancelled done solved open';
    for (const status of path.split(' ')) {
      await tracker.update(id, { status });
      expect((await tracker.find(id)).status).toBe(status);
      expect(await listed({ label: 'moving' })).toEqual(['done', 'cancelled'].includes(status) ? [] : [id]);
    }
    expect((await tracker.find(id)).labels).toEqual(labels);
  });

  test('a claim and a release may each be repeated, and leave other labels alone', async () => {
    const { id, labels } = await tracker.ensureTicket(draft('claim', { labels: ['checkout'] }));
    const twice = async (change) => {
      await tracker.update(id, change);
      await tracker.update(id, change);
      return tracker.find(id);
    };
    expect(await twice({ status: 'in_progress', addLabels: [NEEDS_WARROOM, BRIDGED], assigned: true })).toMatchObject({
      status: 'in_progress',
      labels: expect.arrayContaining([...labels, NEEDS_WARROOM, BRIDGED]),
      assignees: [WARROOM],
    });
    expect(await listed({ label: NEEDS_WARROOM })).toEqual([id]);
    const released = await twice({
      status: 'open',
      removeLabels: [NEEDS_WARROOM, BRIDGED, 'unknown'],
      assigned: false,
    });
    expect(released).toMatchObject({ status: 'open', labels, assignees: [] });
  });

  test('a note is added once for each key', async () => {
    const id = await file('notes');
    for (const key of ['run-1', 'run-1', 'run-10'])
      await tracker.ensureNote(id, { key, text: `Note\n/close\n\n- ${key}` });
    await (await site.connect()).ensureNote(id, { key: 'run-1', text: 'Other words.' });
    expect((await site.notes(id)).map((note) => /run-\d+/.exec(JSON.stringify(note))[0])).toEqual(['run-1', 'run-10']);
  });

  test('a note that is put is rewritten in its place, also after a restart', async () => {
    const id = await file('status');
    await tracker.putNote(id, { key: 'status', text: 'Queued.' });
    await tracker.ensureNote(id, { key: 'other', text: 'Other.' });
    await (await site.connect()).putNote(id, { key: 'status', text: 'Solved.\n/close' });
    expect(await tracker.comments(id)).toMatchObject([
      { body: expect.stringMatching(/^Solved/), own: true },
      { body: expect.stringMatching(/^Other/) },
    ]);
  });

  test('a note is found again among more than a page of others', async () => {
    const id = await file('busy');
    const note = (key) => tracker.ensureNote(id, { key, text: 'Note' });
    await note('oldest');
    for (let index = 0; index < PAGE; index++) {
      await (site.store ? note(`other-${index}`) : tracker.service.comment({ id }, 'Chatter'));
    }
    for (const key of ['newest', 'newest', 'oldest']) await note(key);
    const comments = await tracker.comments(id);
    expect(new Set(comments.map((comment) => comment.id)).size).toBe(PAGE + 2);
    // The chatter came from warroom's account too, as a person's does who lends warroom their token.
    const chatter = Array(PAGE).fill(Boolean(site.store));
    expect(comments.map(({ own }) => own)).toEqual([true, ...chatter, true]);
    expect(comments[0]).toMatchObject({
      author: { name: expect.stringMatching(/./) },
      account: expect.stringMatching(/./),
      at: expect.stringMatching(/^\d{4}-.*Z$/),
      body: expect.stringMatching(/^Note/),
    });
  });

  test("the reporter's attached log and screenshot are read whole", async () => {
    const id = await file('attached');
    const log = Buffer.from('TypeError: no price\n    at total (cart.js:3:9)\n');
    await site.sendFile(id, 'server.log', log);
    await site.sendFile(id, 'cart.png', PNG);
    const comments = await tracker.comments(id);
    expect(comments).toMatchObject(Array(2).fill({ own: false, byReporter: true }));
    const attachments = await tracker.attachments(id, comments);
    expect(attachments.map((attachment) => attachment.name)).toContain('server.log');
    const contents = await Promise.all(attachments.map(({ download }) => download()));
    expect(contents.sort(Buffer.compare)).toEqual([log, PNG]);
  });

  test("warroom's question is known again as the tracker gives it back", async () => {
    const id = await file('question');
    await tracker.ensureNote(id, { key: 'question', text: `**${QUESTION_HEADING}.**\n\nWhich tea?` });
    expect((await tracker.comments(id)).map(isQuestion)).toEqual([true]);
  });

  test('text beyond the limits is cut, and still makes one ticket and one note', async () => {
    const long = draft('long', { title: `Two\nlines ${'x'.repeat(300)}`, body: `Start ${'word '.repeat(20_000)}end` });
    const { id, body } = await tracker.ensureTicket(long);
    expect(body).toMatch(/^Start .* end$/s);
    expect((await (await site.connect()).ensureTicket(long)).id).toBe(id);
    for (let round = 0; round < 2; round++) await tracker.ensureNote(id, { key: 'long', text: long.body });
    expect(await site.notes(id)).toHaveLength(1);
  });

  test('a run has one attempt on its ticket, however often its outcome is recorded', async () => {
    const ticket = await tracker.ensureTicket(draft('attempts'));
    const keeper = site.store ?? store;
    for (const [run, outcome] of [
      ['first', 'blocked'],
      ['second', 'solved'],
      ['second', 'done'],
    ]) {
      await keeper.ticketRuns.record({
        run: `${name} ${run}`,
        incidentId: run,
        project: name,
        ticket: ticket.id,
        outcome,
        note: '',
      });
    }
    const { attempts } = await ticketJson(keeper, { ...ticket, project: name });
    expect(attempts.map(({ incidentId, outcome }) => `${incidentId} ${outcome}`).sort()).toEqual([
      'first blocked',
      'second done',
    ]);
  });

  test('a ticket that does not exist is null, and writing to it is a final error', async () => {
    for (const id of [site.missing, '', '../1', 'OTHER-1', 'https://example.com/other/repo/issues/1']) {
      expect(await tracker.find(id)).toBeNull();
    }
    await expect(tracker.update(site.missing, { status: 'done' })).rejects.toThrow(UsageError);
    await expect(tracker.ensureNote(site.missing, { key: 'k', text: 'x' })).rejects.toThrow(/There is no ticket/);
  });

  test('a list is paged to the end', async () => {
    const count = site.store ? 205 : 2 * PAGE + 1;
    for (let index = 0; index < count; index++) {
      const ticket = draft(`many-${index}`, { labels: ['many'] });
      // Straight to the service, since looking for a twin first would make this quadratic.
      await (site.store ? tracker.ensureTicket(ticket) : tracker.service.create(ticket));
    }
    const ids = await listed({ label: 'many' });
    expect(new Set(ids).size).toBe(count);
    expect(await listed()).toEqual(expect.arrayContaining(ids));
  });
});
