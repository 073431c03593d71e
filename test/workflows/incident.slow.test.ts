import { describe, expect, test } from 'vitest';
import { agentRef, DONE, incidentStubs, SHIPPING, stopsAs } from '../support/stubs.ts';
import { after, CANCELLED, cancelAt, DOWN, failing, hanging, inOrder, run, stepsAfter } from './harness.ts';

const PASS = [
  'briefDoctor',
  'hearDoctor',
  'freezeReproduction',
  'hasUsableFinding',
  'briefSynthesiser',
  'proveFix',
  'briefValidator',
  'judgePass',
];
const ENDING = ['decideShipping', 'closeOutTicket', 'postReport', 'closeIncident', 'resultOf'];
const REJECTED = { verdict: 'rejected', doctors: ['frontend-doctor'] };

const stubsFor = (opened) => ({
  ...SHIPPING,
  ...incidentStubs('i', opened),
  briefClassifier: agentRef('i-classifier', 'coordinator'),
  claimTicket: DONE,
  postReport: DONE,
  publishDocument: DONE,
  recordFailure: DONE,
});
const incident = ({ opened, ...stubs } = {}, meanwhile = undefined) =>
  run('incident', { complaint: 'Totals' }, { ...stubsFor(opened), ...stubs }, meanwhile);

describe('an incident', () => {
  test('goes from its ticket through one pass to its report', async () => {
    const { steps, children, result } = await incident();
    const start = ['openIncident', 'claimTicket', 'takeSlot', 'surveyScene', 'briefClassifier', 'settleClassification'];
    expect(steps).toEqual([...start, 'isCovered', 'examineHistory', ...PASS, 'leaveQueue', ...ENDING]);
    expect(children).toEqual(['agent', 'agent', 'agent', 'agent']);
    expect(result).toMatchObject({ id: 'i', admission: 'opened' });
  });

  test('that stops at the document does not look at open pull requests', async () => {
    const { steps } = await incident({ opened: { ships: false } });
    expect(steps).toContain('examineHistory');
    expect(steps).not.toContain('isCovered');
  });

  test('with no model and no ticket adopts the regression, and is not retried', async () => {
    const ran = await incident({
      opened: { hasModel: false, tracked: false },
      adoptRegressionFinding: DONE,
      judgePass: REJECTED,
    });
    expect(ran.steps).toEqual([
      ...['openIncident', 'takeSlot', 'surveyScene', 'settleClassification', 'isCovered', 'examineHistory'],
      ...['hasUsableFinding', 'adoptRegressionFinding', 'proveFix', 'judgePass', 'leaveQueue'],
      ...ENDING.filter((step) => step !== 'closeOutTicket'),
    ]);
    expect(ran.children).toEqual([]);
  });

  test('that is refused fails with the sentence and the type of the refusal', async () => {
    const { steps, failure } = await incident({ openIncident: failing('Give a complaint.', 'UsageError') });
    expect(steps).toEqual(['openIncident']);
    expect(failure).toMatchObject({ message: 'Give a complaint.', type: 'UsageError' });
  });

  test.each([
    ['joined', [], []],
    ['ship-again', ['closeOutTicket', 'closeIncident'], ['ship']],
  ])('that is admitted as %s investigates nothing', async (admission, steps, children) => {
    const ran = await incident({ opened: { admission } });
    expect(ran).toMatchObject({ steps: ['openIncident', ...steps, 'resultOf'], children, result: { admission } });
  });

  test('outlives a tracker and a chat that are down', async () => {
    const down = failing(DOWN);
    const records = { recordTicketFailure: DONE, recordUndelivered: DONE };
    const ran = await incident({ claimTicket: down, closeOutTicket: down, postReport: down, ...records });
    expect(ran.steps).toEqual(expect.arrayContaining([...PASS, ...ENDING]));
    expect(ran.argsOf('recordTicketFailure')).toEqual(Array(2).fill(['i', DOWN]));
    expect(ran.argsOf('recordUndelivered')).toEqual([['i', DOWN]]);
  });

  test('whose classifier finds no model sends no doctor', async () => {
    const stop = stopsAs('model-unavailable');
    const ran = await incident({ callModel: stop });
    expect(stepsAfter(ran, 'settleClassification')).toEqual(['leaveQueue', 'recordFailure', ...ENDING]);
    expect(ran.argsOf('recordFailure')).toEqual([['i', { cause: stop.outcome.detail, cancelled: false }]]);
  });

  test.each(['surveyScene', 'briefDoctor', 'proveFix'])('still ends in a report when %s fails', async (step) => {
    const ran = await incident({ [step]: failing(DOWN) });
    expect(stepsAfter(ran, step)).toEqual(['leaveQueue', 'recordFailure', ...ENDING]);
    expect(ran.argsOf('recordFailure')).toEqual([['i', { cause: DOWN, cancelled: false }]]);
  });

  test.each(['claimTicket', 'examineHistory', 'callModel'])(
    'still ends in a report when cancelled in %s',
    async (step) => {
      const ran = await incident({ [step]: hanging }, cancelAt(step));
      expect(stepsAfter(ran, 'recordFailure')).toEqual(ENDING);
      expect(ran.argsOf('recordFailure')).toEqual([['i', { cause: CANCELLED, cancelled: true }]]);
      expect(ran.steps).not.toContain('briefDoctor');
    },
  );

  test('that may ship publishes its document first, and reports afterwards', async () => {
    const { calls, children } = await incident({ decideShipping: { route: 'ship' } });
    const order = ['publishDocument', 'openPullRequest', 'closeOutTicket', 'postReport'];
    expect(calls.map(({ name }) => name).filter((name) => order.includes(name))).toEqual(order);
    expect(children.at(-1)).toBe('ship');
  });

  test('that needs approval ends, and leaves a workflow waiting', async () => {
    const ran = await incident({ isCovered: true, decideShipping: { route: 'approval', hours: 5 } });
    expect(ran).toMatchObject({ result: { id: 'i' }, children: ['agent', 'approval'] });
    expect(ran.childInputs[1]).toEqual({ incidentId: 'i', hours: 5 });
  });

  test('that was ended from outside is wound up', async () => {
    const { steps } = await run('windUp', { incidentId: 'i' }, stubsFor());
    expect(steps).toEqual(['recordFailure', 'leaveQueue', 'closeOutTicket', 'closeIncident']);
  });
});

describe('a diagnosis', () => {
  test.each([
    ['a pull request covers the bug', { isCovered: true }, 'isCovered'],
    ['the reproduction passes', { examineHistory: false }, 'examineHistory'],
    ["a doctor's reproduction is covered", { freezeReproduction: true, isCovered: inOrder(false, true) }, 'isCovered'],
    ['no finding is usable', { hasUsableFinding: false }, 'hasUsableFinding'],
    ['there is no fix to validate', { proveFix: false }, 'proveFix'],
  ])('goes straight to the verdict when %s', async (_, stubs, last) => {
    expect(stepsAfter(await incident(stubs), last)).toEqual(['judgePass', 'leaveQueue', ...ENDING]);
  });

  test.each([
    ['until the retries are used up', REJECTED, 3],
    ['until it is validated', inOrder(REJECTED, { verdict: 'validated' }), 2],
  ])('that is rejected goes to the doctors named, %s', async (_, judgePass, passes) => {
    const visits = (await incident({ judgePass }))
      .argsOf('briefDoctor')
      .map(([{ pass, doctor }]) => `${pass} ${doctor}`);
    expect(visits).toEqual(['1 backend-doctor', '2 frontend-doctor', '3 frontend-doctor'].slice(0, passes));
  });

  test('calls in a colleague once, even over several passes', async () => {
    const { argsOf } = await incident({
      hearDoctor: ({ doctor }) => (doctor === 'backend-doctor' ? 'frontend-doctor' : 'backend-doctor'),
      judgePass: inOrder({ verdict: 'rejected', doctors: ['backend-doctor'] }, { verdict: 'validated' }),
    });
    expect(argsOf('briefDoctor').map(([{ pass, doctor, referredBy }]) => [pass, doctor, referredBy])).toEqual([
      [1, 'backend-doctor', undefined],
      [1, 'frontend-doctor', 'backend-doctor'],
      [2, 'backend-doctor', undefined],
    ]);
  });

  test('waits for the other doctors when one cannot be briefed', async () => {
    const briefDoctor = ({ doctor }) => (doctor === 'broken' ? failing(DOWN)() : agentRef('i-doctor', doctor));
    const ran = await incident({ settleClassification: ['broken', 'backend-doctor'], briefDoctor });
    expect(stepsAfter(ran, 'briefDoctor')).toEqual(['hearDoctor', 'leaveQueue', 'recordFailure', ...ENDING]);
  });
});

describe('in the queue, an incident', () => {
  test('tells its phase, takes notes, and asks again when it is woken', async () => {
    const stubs = { takeSlot: inOrder(false, true), isCovered: true, recordNote: failing(DOWN), leaveQueue: ['gone'] };
    const ran = await incident(
      stubs,
      after('takeSlot', async (handle) => {
        expect(await handle.query('status')).toEqual({ id: 'i', phase: 'queued' });
        await handle.signal('note', 'Look at the coupons.');
        await handle.signal('turn');
      }),
    );
    expect(ran.argsOf('takeSlot')).toHaveLength(2);
    expect(ran.argsOf('recordNote')).toEqual([['i', 'Look at the coupons.', expect.any(String)]]);
    expect(stepsAfter(ran, 'leaveQueue')).toEqual(ENDING);
  });

  test('gives up its place when it is cancelled', async () => {
    const ran = await incident({ takeSlot: false }, cancelAt('takeSlot'));
    expect(stepsAfter(ran, 'takeSlot')).toEqual(['leaveQueue', 'recordFailure', ...ENDING]);
  });
});
