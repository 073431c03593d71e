import { expect, test } from 'vitest';
import { DONE, incidentStubs, SCENE } from '../support/stubs.ts';
import { after, cancelAt, DOWN, failing, inOrder, run, stepsAfter } from './harness.ts';

const NOTHING = { ending: null };
const fromNow = (ms) => new Date(Date.now() + ms).toISOString();
const WAIT = { requireIncident: ({ incidentId }) => incidentId, lookForAnswer: NOTHING, endWait: DONE };
const wait = (ms, stubs, meanwhile = undefined) =>
  run('awaitAnswer', { incidentId: 'i', deadline: fromNow(ms) }, { ...WAIT, ...stubs }, meanwhile);

const asking = (stubs) =>
  run(
    'incident',
    { ticket: '1' },
    {
      ...incidentStubs('i', { hasModel: false, mayAsk: true }),
      ...{ ...WAIT, surveyScene: { ...SCENE, sideBySide: false }, claimTicket: DONE, postReport: DONE },
      ...stubs,
    },
  );

test('an incident leaves the queue before it asks, and ends while the wait goes on', async () => {
  const deadline = fromNow(3_600_000);
  const ran = await asking({ askReporter: deadline });
  expect(stepsAfter(ran, 'leaveQueue').slice(0, 3)).toEqual(['decideShipping', 'askReporter', 'closeOutTicket']);
  expect(ran).toMatchObject({ result: { id: 'i' }, children: ['awaitAnswer'] });
  expect(ran.childInputs).toEqual([{ incidentId: 'i', deadline }]);
});

test('a question that cannot be posted is not waited for', async () => {
  const ran = await asking({ askReporter: failing(DOWN), recordTicketFailure: DONE });
  expect(ran).toMatchObject({ result: { id: 'i' }, children: [] });
  expect(ran.argsOf('recordTicketFailure')).toEqual([['i', DOWN]]);
});

test('the wait outlasts a tracker that is down, looks when told to, and starts the next incident', async () => {
  const ending = { outcome: 'answered', next: 'next' };
  const next = { workflowId: `incident-${Date.now()}`, request: { id: 'next', ticket: '1' } };
  const stubs = {
    ...incidentStubs('next', { admission: 'joined' }),
    lookForAnswer: inOrder(failing(DOWN), { ending, next }),
  };
  const ran = await wait(
    3_600_000,
    stubs,
    after('lookForAnswer', (handle) => handle.signal('look')),
  );
  expect(ran).toMatchObject({ result: ending, children: ['incident'], childInputs: [next.request] });
  expect(ran.argsOf('endWait')).toEqual([['i', ending]]);
}, 50_000);

test.each([
  ['expired', 1000, NOTHING],
  ['unreadable', -1, failing(DOWN)],
  ['closed', -1, { ending: { outcome: 'closed' } }],
])('at the deadline a last look decides: %s', async (outcome, ms, lookForAnswer) => {
  const ran = await wait(ms, { lookForAnswer });
  expect(ran.steps.slice(-2)).toEqual(['lookForAnswer', 'endWait']);
  expect(ran.argsOf('endWait')).toEqual([['i', { outcome }]]);
});

test('a wait that is cancelled in Temporal still ends', async () => {
  const ran = await wait(3_600_000, {}, cancelAt('lookForAnswer'));
  expect(ran.argsOf('endWait')).toEqual([['i', { outcome: 'cancelled' }]]);
});
