import { randomUUID } from 'node:crypto';
import { expect, test } from 'vitest';
import { agentRef, DONE, incidentStubs, stopsAs, sweepStubs } from '../support/stubs.ts';
import { CANCELLED, cancelAt, DOWN, failing, hanging, inOrder, run, stepsAfter } from './harness.ts';

const unit = (workflowId = randomUUID()) => ({ workflowId, name: 'Totals', request: { id: 'i' } });
const STUBS = {
  ...incidentStubs('i', { admission: 'joined' }),
  ...sweepStubs('empty', []),
  awaitDaemon: DONE,
  briefTriagers: [],
  publishSweepAudit: DONE,
  reportSweepProblem: DONE,
  reportUnjudged: DONE,
  settleUnit: true,
};
const sweep = (stubs, meanwhile) => run('sweep', {}, { ...STUBS, ...stubs }, meanwhile);
const sourcesOf = ({ argsOf }) => argsOf('takeUnit').map(([, source]) => source);
const endingsOf = ({ argsOf }) => argsOf('settleUnit').map(([, ending]) => ending);

test('a scheduled tick waits for the daemon, then looks at each source in turn', async () => {
  const ran = await run('sweep', { scheduled: true }, STUBS);
  expect(ran.steps).toEqual([
    'awaitDaemon',
    'openSweep',
    'takeUnit',
    'takeUnit',
    'briefTriagers',
    'takeUnit',
    'closeSweep',
  ]);
  expect([sourcesOf(ran), ran.result.outcome]).toEqual([['inbox', 'labelled', 'backlog'], 'empty']);
});

test('a tick with no room left does not judge the backlog', async () => {
  const ran = await sweep({ takeUnit: () => unit(), resultOf: { id: 'i', admission: 'opened' } });
  expect(ran.steps).toEqual(['openSweep', 'takeUnit', 'publishSweepAudit', 'settleUnit', 'closeSweep']);
  expect(endingsOf(ran)).toEqual([{ outcome: 'ran', incidentId: 'i' }]);
});

test('a unit that fails, joins a run, or has run already does not end the tick', async () => {
  const ran = await sweep({
    takeUnit: inOrder(unit(), unit('twice'), unit('twice'), null),
    openIncident: inOrder(failing(DOWN), STUBS.openIncident),
    settleUnit: false,
  });
  expect(endingsOf(ran)).toEqual([{ outcome: 'failed', cause: DOWN }, { outcome: 'joined' }, { outcome: 'joined' }]);
  expect(ran.children).toEqual(['incident', 'incident']);
});

test('after ten misses the tick moves on to the next source', async () => {
  const ran = await sweep({ takeUnit: (_, source) => (source === 'inbox' ? unit('missed') : null), settleUnit: false });
  expect(sourcesOf(ran)).toEqual([...Array(10).fill('inbox'), 'labelled', 'backlog']);
});

test('triage goes on past a triager that is stuck, and stops when the model is unavailable', async () => {
  const stops = [stopsAs('stuck'), stopsAs('model-unavailable')];
  const briefTriagers = [1, 2, 3].map((batch) => agentRef(`triage-${batch}`, 'backlog-triager'));
  const ran = await sweep({ briefTriagers, callModel: inOrder(...stops) });
  expect(ran.argsOf('reportUnjudged').map(([, detail]) => detail)).toEqual(stops.map(({ outcome }) => outcome.detail));
  expect([ran.children.length, sourcesOf(ran).at(-1)]).toEqual([2, 'backlog']);
});

test('a backlog that cannot be judged is still drawn from', async () => {
  const ran = await sweep({ briefTriagers: failing(DOWN) });
  expect(stepsAfter(ran, 'briefTriagers')).toEqual(['reportUnjudged', 'takeUnit', 'closeSweep']);
});

test.each([
  ['takeUnit', DOWN, failing(DOWN), undefined],
  ['briefTriagers', CANCELLED, hanging, cancelAt('briefTriagers')],
])('a tick that stops in %s is closed with the cause: %s', async (step, cause, stub, meanwhile) => {
  const ran = await sweep({ [step]: stub }, meanwhile);
  expect(stepsAfter(ran, step)).toEqual(['reportSweepProblem', 'closeSweep']);
  expect(ran.argsOf('reportSweepProblem')[0][1]).toBe(`The tick stopped early. ${cause}`);
  expect(ran.result).toBeUndefined();
});

test('a tick that is refused, or closes as failed, fails with the reason', async () => {
  const refused = await sweep({ openSweep: failing('No such project.', 'UsageError') });
  expect(refused).toMatchObject({ steps: ['openSweep'], failure: { message: 'No such project.' } });
  const { failure } = await sweep(sweepStubs('failed', [DOWN]));
  expect(failure).toMatchObject({ type: 'SweepFailed', message: `Nothing was taken.\n${DOWN}` });
});
