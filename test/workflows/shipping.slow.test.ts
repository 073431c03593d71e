import { describe, expect, test } from 'vitest';
import { DIAGNOSIS, DOCTORS, DONE, SHIPPING } from '../support/stubs.ts';
import { CANCELLED, cancelAt, DOWN, failing, hanging, inOrder, run, stepsAfter, untilCalled } from './harness.ts';

const INCIDENT = { incidentId: 'i' };
const SETTLE = ['closeOutTicket', 'closeIncident'];

test.each(['ship', 'approval', 'follow'])('%s refuses an unknown incident', async (type) => {
  const { steps, failure } = await run(type, INCIDENT, { requireIncident: failing('No such incident.', 'UsageError') });
  expect(steps).toEqual(['requireIncident']);
  expect(failure).toMatchObject({ message: 'No such incident.', type: 'UsageError' });
});

describe('ship', () => {
  const ship = (stubs, meanwhile) => run('ship', INCIDENT, { ...SHIPPING, ...stubs }, meanwhile);

  test('opens the pull request, and starts its follower only once', async () => {
    const recordShipment = (_, shipment) => ({ shipment, follower: 'follow-i' });
    const delivery = ['planShipment', 'proveShipment', 'commitShipment', 'pushShipment', 'openPullRequest'];
    const expected = {
      steps: ['requireIncident', ...delivery, 'recordShipment', ...SETTLE],
      result: { outcome: 'shipped' },
    };
    expect(await ship({ recordShipment })).toMatchObject({ ...expected, children: ['follow'] });
    expect(await ship({ recordShipment })).toMatchObject({ ...expected, children: [] });
  });

  test.each([
    ['planShipment', 'worktree-setup'],
    ['proveShipment', 'worktree-setup'],
    ['commitShipment', 'worktree-setup'],
    ['pushShipment', 'push-failed'],
    ['openPullRequest', 'pr-create-failed'],
  ])('declines when %s fails, as %s', async (step, reason) => {
    const ran = await ship({ [step]: failing(DOWN) });
    expect(ran.result).toMatchObject({ outcome: 'declined', reason, detail: DOWN });
    expect(stepsAfter(ran, step)).toEqual(['recordShipment', ...SETTLE]);
  });

  test('stops at a step that gives an ending', async () => {
    const ran = await ship({ proveShipment: { outcome: 'declined', reason: 'verify-failed' } });
    expect(ran.result).toEqual({ outcome: 'declined', reason: 'verify-failed' });
    expect(stepsAfter(ran, 'proveShipment')).toEqual(['recordShipment', ...SETTLE]);
  });

  test('pushes nothing once it is cancelled, and records that', async () => {
    const ran = await ship({ proveShipment: hanging }, cancelAt('proveShipment'));
    expect(ran.result).toMatchObject({ outcome: 'declined', detail: CANCELLED });
    expect(stepsAfter(ran, 'proveShipment')).toEqual(['recordCancellation', 'recordShipment', ...SETTLE]);
  });

  test('gives the branch its pull request when a cancellation comes too late', async () => {
    const refusals = [];
    const stubs = {
      pushShipment: () => untilCalled(refusals, 'refused').then(() => null),
      recordCancellation: () => {
        refusals.push({ name: 'refused' });
        return false;
      },
    };
    expect((await ship(stubs, cancelAt('pushShipment'))).result).toEqual({ outcome: 'shipped' });
  });
});

describe('approval', () => {
  const STUBS = { ...SHIPPING, recordDecision: true, reportShipment: DONE };
  const decide = (stubs, ...signal) =>
    run('approval', INCIDENT, { ...STUBS, ...stubs }, (handle) => handle.signal(...signal));

  test('ships what is approved, though the report fails', async () => {
    const ran = await decide({ reportShipment: failing(DOWN) }, 'approve', { by: 'ana', reason: 'Fine.' });
    expect(ran).toMatchObject({ children: ['ship'], result: { outcome: 'approved', by: 'ana', reason: 'Fine.' } });
    expect(stepsAfter(ran, 'recordDecision')).toEqual([...SETTLE, 'reportShipment']);
    expect(ran.argsOf('closeIncident')).toHaveLength(1);
  });

  test.each([
    [[], null],
    [['Too risky.'], 'Too risky.'],
  ])('a rejection with %j ships nothing', async (remark, reason) => {
    const ran = await decide({}, 'reject', ...remark);
    expect(ran).toMatchObject({ children: [], result: { outcome: 'rejected', by: 'operator', reason } });
    expect(stepsAfter(ran, 'recordDecision')).toEqual(SETTLE);
  });

  test('does nothing more with a decision that the store turns down', async () => {
    const ran = await decide({ recordDecision: false }, 'approve');
    expect(ran).toMatchObject({ steps: ['requireIncident', 'recordDecision'], children: [] });
  });

  test('hears a rejection while it ships, and interrupts the shipper', async () => {
    const ran = await run(
      'approval',
      { incidentId: 'late' },
      { ...STUBS, commitShipment: hanging },
      async (handle, calls) => {
        await handle.signal('approve');
        await untilCalled(calls, 'commitShipment');
        await handle.signal('reject', { by: 'bo' });
      },
    );
    expect(ran.result).toMatchObject({ outcome: 'rejected', by: 'bo' });
    expect(ran.argsOf('recordDecision').map(([, { outcome }]) => outcome)).toEqual(['approved', 'rejected']);
    expect([ran.argsOf('pushShipment'), ran.steps.slice(-2)]).toEqual([[], SETTLE]);
  });

  test('goes on waiting after an approval of another fix', async () => {
    const recordDecision = (_, { tree }) => tree === 'right';
    const ran = await run('approval', INCIDENT, { ...STUBS, recordDecision }, async (handle, calls) => {
      await handle.signal('approve', { tree: 'wrong' });
      await untilCalled(calls, 'recordDecision');
      await handle.signal('approve', { tree: 'right' });
    });
    expect(ran).toMatchObject({ children: ['ship'], result: { tree: 'right' } });
  });

  test('expires at its deadline', async () => {
    const ran = await run('approval', { ...INCIDENT, hours: 1e-6 }, STUBS);
    expect(ran).toMatchObject({ children: [], result: { outcome: 'expired', by: null } });
    expect(stepsAfter(ran, 'recordDecision')).toEqual(SETTLE);
  });

  test('decides nothing when it is cancelled', async () => {
    const ran = await run('approval', INCIDENT, STUBS, cancelAt('requireIncident'));
    expect([ran.steps, ran.failure.name]).toEqual([['requireIncident'], 'CancelledFailure']);
  });
});

// Each look costs the three seconds that the follower leaves for a burst of webhooks.
describe('follow', () => {
  const STUBS = { ...DIAGNOSIS, ...SHIPPING, hasUsableFinding: false, reportRevision: DONE };

  test('revises on feedback, reports a push that fails, outlives a failed look, and ends with the pull request', async () => {
    const feedback = (pass) => ({ kind: 'feedback', pass, doctors: DOCTORS });
    const checkPullRequest = inOrder(feedback(2), failing(DOWN), feedback(3), { kind: 'ended' });
    const stubs = {
      ...STUBS,
      checkPullRequest,
      planRevision: inOrder(null, 'No change.'),
      pushShipment: failing(DOWN),
    };
    const ran = await run('follow', INCIDENT, stubs, async (handle, calls) => {
      for (const look of [1, 2, 3, 4])
        await handle.signal('look').then(() => untilCalled(calls, 'checkPullRequest', look));
    });
    expect(ran.argsOf('checkPullRequest').map(([, revisions]) => revisions)).toEqual([0, 1, 1, 2]);
    expect(ran.argsOf('reportRevision').map(([{ pass }, problem]) => `${pass} ${problem}`)).toEqual([
      `2 ${DOWN}`,
      '3 No change.',
    ]);
    expect(ran.argsOf('commitShipment')).toHaveLength(1);
    expect(stepsAfter(ran, 'reportRevision')).toEqual(['closeIncident', 'checkPullRequest', ...SETTLE]);
    expect(ran.failure).toBeUndefined();
  });

  test('settles a conflict, runs the reproduction on the merge, and closes out though that fails', async () => {
    const checkPullRequest = inOrder({ kind: 'conflict', tip: 't' }, { kind: 'merged' });
    const stubs = { ...STUBS, checkPullRequest, planMerge: null, reportMerge: DONE, checkMerge: failing(DOWN) };
    const ran = await run('follow', INCIDENT, stubs, async (handle, calls) => {
      for (const look of [1, 2]) await handle.signal('look').then(() => untilCalled(calls, 'checkPullRequest', look));
    });
    expect(ran.steps.slice(2, 6)).toEqual(['planMerge', 'commitShipment', 'pushShipment', 'reportMerge']);
    expect(ran.argsOf('reportMerge')).toEqual([[{ incidentId: 'i', tip: 't', by: 'git' }, null]]);
    expect([stepsAfter(ran, 'checkPullRequest'), ran.failure]).toEqual([['checkMerge', ...SETTLE], undefined]);
  });

  test('does not take a cancellation for a forge that is down', async () => {
    const ran = await run('follow', INCIDENT, { ...STUBS, checkPullRequest: hanging }, async (handle, calls) => {
      await handle.signal('look');
      await cancelAt('checkPullRequest')(handle, calls);
    });
    expect([ran.steps, ran.failure.name]).toEqual([['requireIncident', 'checkPullRequest'], 'CancelledFailure']);
  });
});
