import { describe, expect, test } from 'vitest';
import { agentRef, DONE, incidentStubs, SCENE, SHIPPING, SUBMITS, stopsAs } from '../support/stubs.ts';
import {
  after,
  CANCELLED,
  cancelAt,
  DOWN,
  failing,
  hanging,
  inOrder,
  run,
  stepsAfter,
  untilCalled,
} from './harness.ts';

const PASS = [
  'briefDoctor',
  'hearDoctor',
  'freezeReproduction',
  'hasDoctorsFix',
  'countFindings',
  'adoptBestFinding',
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

const inTurn = (steps) => steps.filter((step) => !['searchHistory', 'warmUp'].includes(step));

describe('an incident', () => {
  test('goes from its ticket through one pass to its report', async () => {
    const { steps, children, result } = await incident();
    const start = ['openIncident', 'claimTicket', 'takeSlot', 'surveyScene', 'isCovered', 'briefClassifier'];
    expect(inTurn(steps)).toEqual([...start, 'settleClassification', ...PASS, 'leaveQueue', ...ENDING]);
    expect(steps.indexOf('searchHistory')).toBeLessThan(steps.indexOf('briefDoctor'));
    expect(steps.slice(0, steps.indexOf('proveFix'))).toContain('warmUp');
    expect(children).toEqual(['agent', 'agent', 'agent']);
    expect(result).toMatchObject({ id: 'i', admission: 'opened' });
  });

  test('that stops at the document does not look at open pull requests', async () => {
    const { steps } = await incident({ opened: { ships: false } });
    expect(steps).toContain('searchHistory');
    expect(steps).not.toContain('isCovered');
  });

  test('that starts from the tests goes on only if some are broken', async () => {
    const opened = { fromTests: true };
    const green = await incident({ opened, findFailingTests: false });
    expect(stepsAfter(green, 'findFailingTests')).toEqual(['leaveQueue', ...ENDING]);
    const red = await incident({ opened: { ...opened, hasModel: false }, findFailingTests: true });
    expect(stepsAfter(red, 'findFailingTests')).toContain('proveFix');
  });

  test('with no model and no ticket adopts the regression, and is not retried', async () => {
    const ran = await incident({
      opened: { hasModel: false, tracked: false },
      surveyScene: { ...SCENE, sideBySide: false },
      judgePass: REJECTED,
    });
    expect(ran.steps).toEqual([
      ...['openIncident', 'takeSlot', 'surveyScene', 'isCovered', 'searchHistory', 'settleClassification'],
      ...['countFindings', 'adoptBestFinding', 'proveFix', 'judgePass', 'leaveQueue'],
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

  test('whose classifier finds no model sends no other agent, and proves what the history found', async () => {
    const ran = await incident({ callModel: stopsAs('model-unavailable') });
    const pass = ['countFindings', 'adoptBestFinding', 'proveFix', 'judgePass'];
    expect(inTurn(stepsAfter(ran, 'settleClassification'))).toEqual([...pass, 'leaveQueue', ...ENDING]);
    expect(ran.steps).toContain('searchHistory');
  });

  test.each(['surveyScene', 'briefDoctor', 'proveFix'])('still ends in a report when %s fails', async (step) => {
    const ran = await incident({ [step]: failing(DOWN) });
    expect(inTurn(stepsAfter(ran, step))).toEqual(['leaveQueue', 'recordFailure', ...ENDING]);
    expect(ran.argsOf('recordFailure')).toEqual([['i', { cause: DOWN, cancelled: false }]]);
  });

  test.each(['claimTicket', 'searchHistory', 'callModel'])(
    'still ends in a report when cancelled in %s',
    async (step) => {
      const ran = await incident({ [step]: hanging }, cancelAt(step));
      expect(stepsAfter(ran, 'recordFailure')).toEqual(ENDING);
      expect(ran.argsOf('recordFailure')).toEqual([['i', { cause: CANCELLED, cancelled: true }]]);
      expect(ran.steps).not.toContain('briefDoctor');
    },
  );

  test('that is cancelled while it ships has that recorded, pushes nothing, and still reports', async () => {
    const ran = await incident(
      { decideShipping: { route: 'ship' }, commitShipment: hanging },
      cancelAt('commitShipment'),
    );
    expect(ran.argsOf('recordCancellation')[0]).toEqual(['i', false]);
    expect([ran.argsOf('pushShipment'), stepsAfter(ran, 'recordCancellation')]).toEqual([[], ENDING.slice(1)]);
  });

  test("that has an earlier attempt's findings sends no doctor until they are rejected", async () => {
    const judgePass = inOrder({ verdict: 'rejected', doctors: ['backend-doctor'] }, { verdict: 'validated' });
    const ran = await incident({ surveyScene: { ...SCENE, diagnosed: true }, judgePass });
    expect(ran.argsOf('briefDoctor')).toMatchObject([[{ pass: 2 }]]);
    expect(ran.argsOf('proveFix')).toHaveLength(2);
  });

  test('that may ship publishes its document first, and reports afterwards', async () => {
    const { calls, children } = await incident({ decideShipping: { route: 'ship' } });
    const order = ['publishDocument', 'openPullRequest', 'closeOutTicket', 'postReport'];
    expect(calls.map(({ name }) => name).filter((name) => order.includes(name))).toEqual(order);
    expect(children.at(-1)).toBe('ship');
  });

  test('that needs approval ends, and leaves a workflow waiting', async () => {
    const ran = await incident({ isCovered: true, decideShipping: { route: 'approval', hours: 5 } });
    expect(ran).toMatchObject({ result: { id: 'i' }, children: ['approval'] });
    expect(ran.childInputs[0]).toEqual({ incidentId: 'i', hours: 5 });
  });

  test('that was ended from outside is wound up', async () => {
    const { steps } = await run('windUp', { incidentId: 'i' }, stubsFor());
    expect(steps).toEqual(['recordFailure', 'leaveQueue', 'closeOutTicket', 'closeIncident']);
  });
});

describe('a diagnosis', () => {
  test.each([
    ['a pull request covers the bug', { isCovered: true }, 'settleClassification'],
    ['the reproduction passes', { searchHistory: 'no-bug' }, 'settleClassification'],
    [
      "a doctor's reproduction is covered",
      { freezeReproduction: true, isCovered: inOrder(false, true) },
      'hasDoctorsFix',
    ],
    ['no finding is usable', { countFindings: 0 }, 'countFindings'],
    ['there is no fix to validate', { proveFix: false }, 'proveFix'],
  ])('goes straight to the verdict when %s', async (_, stubs, last) => {
    expect(inTurn(stepsAfter(await incident(stubs), last))).toEqual(['judgePass', 'leaveQueue', ...ENDING]);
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
    expect(inTurn(stepsAfter(ran, 'briefDoctor'))).toEqual(['hearDoctor', 'leaveQueue', 'recordFailure', ...ENDING]);
  });
});

describe('several findings', () => {
  const failsAtSynthesis = ({ agentId }) => (agentId.includes('synthesis') ? stopsAs('over-budget') : SUBMITS);
  test.each([
    ['are weighed by the coordinator', SUBMITS, ['proveFix']],
    ['give way to the best if the coordinator gives out', failsAtSynthesis, ['adoptBestFinding', 'proveFix']],
  ])('%s', async (_, callModel, next) => {
    const ran = await incident({ countFindings: 2, callModel, surveyScene: { ...SCENE, needsClassifier: false } });
    expect(inTurn(stepsAfter(ran, 'briefSynthesiser')).slice(0, next.length)).toEqual(next);
    expect(ran.steps).not.toContain('briefClassifier');
  });
});

describe('a long search of the history', () => {
  const surveyScene = { ...SCENE, historyWaitMs: 1 };
  /** A search that goes on until `end` is called. */
  function longSearch() {
    let end = null;
    const ended = new Promise((resolve) => {
      end = resolve;
    });
    return { searchHistory: () => ended, end };
  }

  test('holds up neither the doctors nor a validated fix', async () => {
    const { searchHistory, end } = longSearch();
    const ran = await incident({ surveyScene, searchHistory, stopHistory: () => end('stopped') });
    expect(stepsAfter(ran, 'judgePass')).toEqual(['stopHistory', 'leaveQueue', ...ENDING]);
    expect(ran.argsOf('stopHistory')).toEqual([['i', { search: 1, reason: expect.any(String) }]]);
  });

  test.each([
    ['no doctor has a fix', { hasDoctorsFix: false }, 'hasDoctorsFix', 'countFindings'],
    ['another step breaks down', { proveFix: failing(DOWN) }, 'proveFix', 'leaveQueue'],
  ])('is waited for when %s', async (_, stubs, last, next) => {
    const { searchHistory, end } = longSearch();
    const ran = await incident({ surveyScene, searchHistory, ...stubs }, async (handle, calls) => {
      await untilCalled(calls, last);
      await handle.query('status');
      calls.push({ name: 'searched', workflowId: handle.workflowId });
      end('finished');
    });
    expect(inTurn(stepsAfter(ran, last)).slice(0, 2)).toEqual(['searched', next]);
    expect(ran.steps).not.toContain('stopHistory');
  });

  test('sends the doctors home when the bug turns out not to be there', async () => {
    const { searchHistory, end } = longSearch();
    const stubs = { surveyScene: { ...surveyScene, needsClassifier: false }, searchHistory, callModel: hanging };
    const ran = await incident(
      stubs,
      after('callModel', () => end('no-bug')),
    );
    expect(ran.steps).toContain('judgePass');
    expect(ran.steps.filter((step) => ['proveFix', 'recordFailure'].includes(step))).toEqual([]);
  });

  test('is cancelled with the doctors and the warm-up', async () => {
    const stubs = { surveyScene: { ...surveyScene, needsClassifier: false }, searchHistory: hanging, warmUp: hanging };
    const ran = await incident({ ...stubs, callModel: hanging }, cancelAt('callModel'));
    expect(ran.argsOf('recordFailure')).toEqual([['i', { cause: CANCELLED, cancelled: true }]]);
    expect(stepsAfter(ran, 'recordFailure')).toEqual(ENDING);
  });

  test('that breaks down, as the warm-up does, costs no fix', async () => {
    const ran = await incident({ searchHistory: failing(DOWN), warmUp: failing(DOWN), recordSearchFailure: DONE });
    expect(ran.argsOf('recordSearchFailure')).toEqual([['i', DOWN]]);
    expect(stepsAfter(ran, 'judgePass')).toEqual(['leaveQueue', ...ENDING]);
  });

  test('goes on to the reversal when the fix that it made way for gets no verdict', async () => {
    const judgePass = inOrder({ verdict: 'inconclusive', doctors: [], unjudged: true }, { verdict: 'conditional' });
    const ran = await incident({ searchHistory: inOrder('stopped', 'finished'), judgePass, adoptReversal: true });
    const fallback = ['judgePass', 'searchHistory', 'adoptReversal', 'proveFix', 'judgePass'];
    expect(stepsAfter(ran, 'briefValidator')).toEqual([...fallback, 'leaveQueue', ...ENDING]);
    expect(ran.argsOf('proveFix').map(([{ pass }]) => pass)).toEqual([1, 2]);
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
