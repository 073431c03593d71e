import { describe, expect, test } from 'vitest';
import { DONE, reviewStubs } from '../support/stubs.ts';
import { after, CANCELLED, cancelAt, DOWN, failing, hanging, inOrder, run } from './harness.ts';

describe('a delivery', () => {
  const IDLE = { kind: 'idle' };
  const wake = (handle) => handle.signal('wake');
  const drains = async (drainQueue, meanwhile) =>
    (await run('chatDelivery', {}, { drainQueue }, meanwhile)).steps.length;

  test('goes on after a wait, until the queue is idle', async () => {
    expect(await drains(inOrder({ kind: 'backing-off', waitMs: 1 }, IDLE))).toBe(2);
  });

  test('cuts a wait short when it is woken', async () => {
    expect(await drains(inOrder({ kind: 'backing-off', waitMs: 3_600_000 }, IDLE), after('drainQueue', wake))).toBe(2);
  });

  test('looks again if it was woken while it found the queue idle', async () => {
    let answer = null;
    const slowly = new Promise((resolve) => {
      answer = () => resolve(IDLE);
    });
    expect(
      await drains(
        () => slowly,
        after('drainQueue', (handle) => wake(handle).then(answer)),
      ),
    ).toBe(2);
  });
});

describe('a review asked for in a chat is answered', () => {
  test.each([
    ['completes', {}, null],
    ['fails', { openReview: failing(DOWN) }, DOWN],
    ['is cancelled', { prepareReview: hanging }, CANCELLED, cancelAt('prepareReview')],
  ])('when it %s', async (_, stubs, problem, meanwhile = undefined) => {
    const all = { ...reviewStubs('r'), recordReviewFailure: DONE, reportReview: DONE, ...stubs };
    const ran = await run('chatReview', { id: 'r', project: 'shop', target: '#7' }, all, meanwhile);
    expect(ran.childInputs).toEqual([{ id: 'r', project: 'shop', targets: ['#7'] }]);
    expect(ran.argsOf('reportReview')).toEqual([['r', problem]]);
  });
});
