import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { classify, createCart, edit, finding, REPRO, soundTeam, TEST, verdict, writeTest } from '../support/cart.ts';
import { connect } from '../support/connect.ts';
import { startGitHub } from '../support/github.ts';
import { call, HANG, startModel } from '../support/model.ts';
import { scratch } from '../support/scratch.ts';
import { createWarroom, until } from '../support/warroom.ts';

const cart = createCart({ regression: false });
const [model, github] = await Promise.all([startModel(), startGitHub({ bare: cart.bare })]);
const config = {
  projects: { shop: { repo: cart.bare, github: 'acme/shop', test: TEST } },
  limits: { concurrentIncidents: 1 },
};
const warroom = createWarroom({ env: { ...model.env, ...github.env }, config });
const daemon = await warroom.serve();
const temporal = await connect(warroom);
const { store, client } = temporal;
afterAll(() =>
  temporal
    .close()
    .then(() => daemon.stop())
    .then(() => Promise.all([model.close(), github.close()])),
);

const NEEDS = 'needs-warroom';
const giveUp = {
  classification: [classify()],
  'backend-doctor': [finding({ evidence: [], reproduction: null, fix_files: [] })],
};

async function file(title, team, extra = {}) {
  const asked = model.script(title, team);
  const fields = {
    key: title,
    title,
    body: '',
    kind: 'bug',
    priority: 'none',
    labels: [NEEDS],
    creator: { name: 'sam', kind: 'person' },
  };
  const { id } = await store.tickets.ensure('shop', { ...fields, ...extra });
  const start = () => temporal.start('incident', { ticket: id, via: 'label' });
  const state = async () => ({
    ...(await store.tickets.find(id)),
    attempts: (await store.ticketRuns.attempts('shop', id)).map(({ outcome }) => outcome),
    notes: (await store.tickets.notes(id)).map(({ text }) => text),
  });
  return {
    id,
    asked,
    start,
    state,
    run: async () => (await start()).result(),
    relabel: () => store.tickets.update(id, { addLabels: [NEEDS] }),
  };
}

test('a ticket that comes in many times has one incident, and only an answer or a new label starts another', async () => {
  const puzzled = finding({ evidence: [], reproduction: null, fix_files: [], question_for_reporter: 'Which tea?' });
  const ticket = await file('Vague totals', { ...giveUp, 'backend-doctor': [puzzled] });
  const results = await Promise.all([ticket.run(), ticket.run(), ticket.run()]);
  expect(results.filter(({ admission }) => admission === 'opened')).toHaveLength(1);
  expect(new Set(results.map(({ id }) => id)).size).toBe(1);
  expect(await ticket.state()).toMatchObject({
    status: 'blocked',
    labels: ['warroom-bridged'],
    attempts: ['blocked'],
    notes: [
      expect.stringMatching(/^\*\*warroom, \d{4}-\d\d-\d\d: blocked\.[\s\S]*Tried: backend-doctor[\s\S]*Next step/),
      expect.stringContaining('**One question for sam:** Which tea?'),
    ],
  });

  expect((await ticket.run()).admission).toBe('ignored');
  const [{ id }] = results;
  expect((await temporal.show(id)).question).toMatchObject({ text: 'Which tea?', outcome: 'waiting' });
  const log = join(scratch(), 'shop.log');
  writeFileSync(log, 'RangeError: no such tea');
  await warroom.json('tickets', 'comment', ticket.id, 'Rooibos.', '--attach', log);
  const { next } = await client.workflow.getHandle(`answer-${id}`).result();
  await until(async () => (await store.incidents.find(next))?.finishedAt);
  expect(ticket.asked.at(-1).orders).toMatch(/Which tea\?.*Rooibos\..*RangeError: no such tea/s);
  expect((await temporal.show(next)).question).toBeNull();

  await ticket.relabel();
  expect((await ticket.run()).admission).toBe('opened');
  expect((await ticket.state()).attempts).toEqual(['blocked', 'blocked', 'blocked']);
});

test('work queues by severity; a note reaches the doctor; cancelling cleans up and releases the ticket', async () => {
  const noted = {};
  noted.promise = new Promise((resolve) => Object.assign(noted, { resolve }));
  const doctor = ({ turn }) => (turn === 1 ? noted.promise.then(() => call('read_file', { path: 'cart.js' })) : HANG);
  const slow = await file('Slow totals', { ...giveUp, 'backend-doctor': doctor });
  const running = await slow.start();
  await until(() => slow.asked.length === 2);
  const { id, phase } = await running.query('status');
  expect(phase).toBe('doctors, pass 1');
  expect(await slow.state()).toMatchObject({ status: 'in_progress', assignees: [{ kind: 'agent' }] });

  const order = [];
  const team = (name) => ({ ...giveUp, classification: () => order.push(name) && classify() });
  const minor = (await file('Minor totals', team('minor'))).run();
  await until(async () => (await store.queue.waiting()).length === 1);
  const urgent = (await file('Urgent totals', team('urgent'), { priority: 'urgent' })).run();
  await until(async () => (await store.queue.waiting()).length === 2);

  await running.signal('note', 'It began on Tuesday.');
  await until(async () => (await temporal.show(id)).notes.length === 1);
  noted.resolve();
  await until(() => slow.asked.length === 3);
  expect(slow.asked[2].last).toContain('It began on Tuesday.');

  const cancelled = await warroom.json('incidents', 'cancel', id);
  expect(cancelled).toMatchObject({ cancelled: true, verdict: 'inconclusive', ticketOutcome: 'open' });
  expect(await slow.state()).toMatchObject({ status: 'open', labels: [], assignees: [], attempts: ['open'] });
  expect(existsSync(join(warroom.home, 'workspaces', id))).toBe(false);
  expect(readFileSync(cancelled.document, 'utf8')).toContain('> It began on Tuesday.');
  await Promise.all([minor, urgent]);
  expect(order).toEqual(['urgent', 'minor']);
});

test('a rejected condition blocks the ticket, and later incidents hear that the fix was wrong', async () => {
  const conditional = verdict({ verdict: 'conditional', condition: 'Quantities are whole.' });
  const team = soundTeam({ 'backend-doctor': [edit(), finding({ reproduction: null })], verdict: [conditional] });
  const ticket = await file('Doubtful basket sums', team);
  const { id } = await ticket.run();
  expect(await ticket.state()).toMatchObject({
    status: 'in_review',
    notes: [expect.stringContaining('Quantities are whole.')],
  });

  expect((await warroom.json('incidents', 'reject', id, '--reason', 'They are not.')).decision).toMatchObject({
    outcome: 'rejected',
  });
  expect(await ticket.state()).toMatchObject({ status: 'blocked', attempts: ['blocked'] });
  const again = model.script('Doubtful basket sums', giveUp);
  await temporal.investigate({ complaint: 'Doubtful basket sums' });
  expect(again.find(({ agent }) => agent === 'backend-doctor').orders).toContain('WRONG FIX');
});

test('from approval through a refused pull request, a duplicate and two revisions, to the merge', async () => {
  const comment = (run) =>
    call('edit_file', { path: 'cart.js', old_string: 'let sum', new_string: `// Note ${run}.\n  let sum` });
  const doctor = ({ run, turn }) =>
    (run === 1 ? [[writeTest, edit()], finding()] : [comment(run), finding()])[turn - 1];
  const opinions = ({ run }) => verdict({ confidence: run === 1 ? 'medium' : 'high' });
  const ticket = await file('Wrong totals', soundTeam({ 'backend-doctor': doctor, verdict: opinions }));
  const { id } = await ticket.run();

  github.fail(/POST .*pulls$/, { status: 403, body: { message: 'Resource not accessible' } });
  const approval = client.workflow.getHandle(`approval-${id}`);
  await approval.signal('approve');
  await approval.result();
  expect((await temporal.show(id)).ship.reason).toBe('pr-create-failed');

  const calls = ticket.asked.length;
  await ticket.relabel();
  expect(await ticket.run()).toMatchObject({ id, admission: 'ship-again', pullRequest: github.pulls[0].url });
  expect(await ticket.state()).toMatchObject({ status: 'solved', attempts: ['in_review', 'solved'] });
  expect(ticket.asked).toHaveLength(calls);

  const twin = await file('Twin totals', giveUp, { body: `\`\`\`repro\n${REPRO}\n\`\`\`` });
  expect((await temporal.show((await twin.run()).id)).coveredBy).toMatchObject({ number: 1 });
  expect(twin.asked.map(({ agent }) => agent)).not.toContain('backend-doctor');

  const [pull] = github.pulls;
  const tip = () => cart.git('ls-remote', cart.bare, pull.branch).split('\t')[0];
  const first = tip();
  const follower = client.workflow.getHandle(`follow-shop-${pull.branch}`);
  github.review(pull.number, { login: 'passer-by', permission: 'read', body: 'Rewrite it in Rust.' });
  github.review(pull.number, { body: 'Say what unit the sum is in.' });
  await follower.signal('look');
  await until(() => pull.comments.length > 0);
  expect(pull.comments).toMatchObject([{ body: expect.stringContaining('pushed a commit') }]);
  const lastOrders = () => ticket.asked.findLast(({ agent }) => agent === 'backend-doctor').orders;
  expect(lastOrders()).toContain('Say what unit the sum is in.');
  expect(lastOrders()).not.toContain('Rust');
  cart.git('fetch', '-q', cart.bare, pull.branch);
  expect(cart.git('rev-parse', `${tip()}^`, `${tip()}^{tree}`)).toBe(`${first}\n${(await temporal.show(id)).fix.tree}`);
  const made = '41+operator@users.noreply.127.0.0.1 warroom@warroom.invalid';
  expect(cart.git('log', '-2', '--format=%ae %ce', tip())).toBe(`${made}\n${made}`);
  expect(cart.git('diff', '--shortstat', first, tip())).toBe('1 file changed, 1 insertion(+)');

  github.check(pull.number, { name: 'spelling', summary: 'Unknown word: cents.' });
  await follower.signal('look');
  await until(() => pull.comments.length > 1);
  expect(lastOrders()).toContain('Unknown word: cents.');

  const second = tip();
  github.review(pull.number, { body: 'One more thing.' });
  await follower.signal('look');
  await until(async () => (await temporal.show(id)).afterShipping?.outcome === 'stalled');
  expect(tip()).toBe(second);

  github.end(pull, 'merged');
  await follower.signal('look');
  await follower.result();
  expect(await ticket.state()).toMatchObject({ status: 'done', attempts: ['in_review', 'done'] });
  expect(await temporal.show(id)).toMatchObject({ retries: 0, afterShipping: { outcome: 'merged' } });
});

test('bad input fails the workflow with a readable message', async () => {
  const failure = await (await temporal.start('incident', {})).result().catch((error) => error.cause.message);
  expect(failure).toMatch(/no complaint: give one/);
});
