import { EventEmitter, once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { classify, createCart, soundTeam, TEST } from '../../support/cart.ts';
import { connect } from '../../support/connect.ts';
import { call, startModel } from '../../support/model.ts';
import { writeFiles } from '../../support/repo.ts';
import { startSlack } from '../../support/slack.ts';
import { openTemporalUi } from '../../support/temporal-ui.ts';
import { createWarroom, until } from '../../support/warroom.ts';

const [model, slack] = await Promise.all([startModel(), startSlack()]);
const warroom = createWarroom({
  env: { ...model.env, ...slack.env, SLACK_CHANNEL: '#incidents' },
  config: { projects: { shop: { repo: createCart().dir, test: TEST } }, sweep: { cron: '0 0 6 1 1 * 2099' } },
});
const daemon = await warroom.serve();
await until(() => /Temporal UI is at/.test(daemon.stderr));
const { client, store, start, show, close } = await connect(warroom);
afterAll(async () => {
  await close();
  await Promise.all([daemon.stop(), model.close(), slack.close()]);
});

function file(title, fields = {}) {
  const creator = { name: 'reporter', kind: 'person' };
  const ticket = { key: title, title, body: '', kind: 'bug', priority: 'none', labels: [], creator, ...fields };
  return store.tickets.ensure('shop', ticket);
}

const failureOf = async (run) => (await run.result().catch((error) => error)).cause.message;

test('an empty tick says so and posts nothing, and bad input fails readably', async () => {
  const bare = await client.workflow.execute('sweep', { workflowId: 'no-input', taskQueue: 'warroom' });
  expect(bare).toMatchObject({ outcome: 'empty', taken: [], problems: [] });
  expect(readFileSync(bare.audit, 'utf8')).toContain('Nothing to do');
  expect(slack.requests).toEqual([]);
  expect(await failureOf(await start('sweep', { units: 'two' }))).toBe(
    'The value of units is not valid: give a whole number from 1 to 50.',
  );
  expect(await failureOf(await start('sweep', { project: 'shpo' }))).toContain('did you mean `shop`');
  expect(await failureOf(await start('sweep', 'all'))).toContain('its keys are units, project, repo');
});

test('the Schedule fires, and a labelled ticket ends in a pull request, in runs that say what they are', async () => {
  const gate = new EventEmitter();
  const released = once(gate, 'open');
  const asked = model.script(
    'Three teas cost one',
    soundTeam({ classification: () => released.then(() => classify()) }),
  );
  const { id } = await file('Three teas cost one', { labels: ['needs-warroom'] });
  const schedule = client.schedule.getHandle('daily-sweep@warroom');
  // Only the time is changed: the server's own timer starts the action that the daemon defined.
  await schedule.update((old) => ({ ...old, spec: { intervals: [{ every: '1s' }] }, state: { remainingActions: 1 } }));
  await until(() => asked.length > 0);

  const [{ action }] = (await schedule.describe()).info.recentActions;
  const tick = client.workflow.getHandle(action.workflow.workflowId);
  const child = client.workflow.getHandle((await tick.query('status')).phase.replace('waiting for ', ''));
  expect(tick.workflowId).toMatch(/^daily-sweep@warroom-\d{4}-/);
  expect(child.workflowId).toMatch(/^incident-three-teas-cost-one-\w+$/);
  expect(await child.query('status')).toMatchObject({ phase: 'classifying' });
  expect(await (await tick.describe()).staticSummary()).toBe('daily-sweep');
  expect(await (await child.describe()).staticSummary()).toBe(id);
  gate.emit('open');

  const { taken } = await tick.result();
  expect(taken).toMatchObject([{ source: 'labelled', project: 'shop', name: id }]);
  expect(await show(taken[0].incident)).toMatchObject({ ticket: id, ship: { outcome: 'shipped' } });
  expect(await store.tickets.find(id)).toMatchObject({ status: 'solved', labels: ['warroom-bridged'] });
  expect(await store.ticketRuns.attempts('shop', id)).toMatchObject([{ outcome: 'solved' }]);
});

test('in the Temporal UI, {} is a sweep, a typo is explained, and a complaint alone ends in a fix', async () => {
  const ui = await openTemporalUi(/Temporal UI is at (\S+)\./.exec(daemon.stderr)[1]);
  onTestFinished(ui.close);
  async function typed(type, workflowId, input) {
    await ui.fillIn({ type, workflowId, input });
    await ui.submit();
    const handle = client.workflow.getHandle(workflowId);
    await until(() => handle.describe().catch(() => false));
    return handle;
  }

  expect(await (await typed('sweep', 'by-hand', '{}')).result()).toMatchObject({ outcome: 'empty' });
  const typo = await typed('incident', 'typo', '{"complain": "Wrong"}');
  expect(await failureOf(typo)).toMatch(/has no key "complain".*its keys are complaint/);

  model.script('The cart ignores quantities', soundTeam());
  const run = await typed('incident', 'quantities', '{"complaint": "The cart ignores quantities"}');
  await ui.close();
  const incident = await show((await run.result()).id);
  expect(incident).toMatchObject({ project: 'shop', verdict: 'validated', ship: { outcome: 'shipped' } });
});

test('the model judges a backlog in batches, once, and the command takes the inbox before it', async () => {
  const vague = [];
  for (let count = 1; count <= 20; count++) vague.push(await file(`Vague ${count}`, { priority: 'high' }));
  const concrete = await file('GET /total gives 5 for three');
  await file('Assigned elsewhere', { creator: { name: 'backend-doctor', kind: 'agent' } });
  const judge = (id) => ({ id, fit: id === concrete.id ? 'suits' : 'unsure', reason: `Read ${id}.` });
  const asked = model.script('Open bugs of shop', {
    discernment: ({ orders, turn }) => {
      const ids = [...orders.matchAll(/^### (\S+)/gm)].map(([, id]) => id);
      return call('submit_discernment', { tickets: ids.slice(turn === 1 ? 1 : 0).map(judge) });
    },
  });
  writeFiles(join(warroom.home, 'wiki/incidents/_inbox'), { '2026-01-05-short-total.md': 'The total is short' });

  const tick = await warroom.json('sweep', '--units', '2');
  expect(tick.taken).toMatchObject([
    { source: 'inbox', name: '2026-01-05-short-total.md' },
    { source: 'backlog', name: concrete.id },
  ]);
  expect(tick.incidents).toMatchObject([{ slug: 'short-total' }, { ticket: concrete.id }]);
  expect(readFileSync(tick.audit, 'utf8').match(/The model is unsure: Read WR/g)).toHaveLength(20);
  expect(asked.map(({ run, turn }) => `${run}.${turn}`)).toEqual(['1.1', '1.2', '2.1', '2.2']);
  expect(asked[1].last).toContain(`give exactly one entry for ${vague[0].id}`);
  expect(asked[0].tools).toEqual(['read_file', 'list_files', 'search', 'read_artifact', 'submit_discernment']);
  expect(asked.map(({ orders }) => orders).join()).not.toContain('Assigned elsewhere');

  expect(await (await start('sweep', {})).result()).toMatchObject({ outcome: 'empty' });
  expect(asked).toHaveLength(4);
});

test('a model that fails leaves the backlog to the no-model rule, and the tick does not pass for empty', async () => {
  model.script('Open bugs of shop', { discernment: [{ status: 401, body: { error: { message: 'Bad key.' } } }] });
  await file('Something is off');
  const { code, json } = await warroom.run('sweep', '--json');
  expect([code, json.outcome]).toEqual([1, 'failed']);
  expect(readFileSync(json.audit, 'utf8')).toMatch(
    /fell back to the no-model rule[\s\S]*Something is off.*No model judged it/,
  );
});
