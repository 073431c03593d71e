import { describe, expect, test } from 'vitest';
import { AGENT, agentRef, DONE, reviewStubs, stopsAs } from '../support/stubs.ts';
import { CANCELLED, cancelAt, DOWN, failing, hanging, inOrder, run, stepsAfter } from './harness.ts';

const down = failing(DOWN);

describe('a review', () => {
  const FULL = {
    ...AGENT,
    ...reviewStubs('r', { post: true, daily: true, supersedes: ['a-review-that-has-ended'] }),
    prepareReview: { reviewers: true, checks: true, secondOpinions: ['codex'] },
    briefReviewers: [{ reviewers: [agentRef('r-1', 'security'), agentRef('r-2', 'tests')], headStartMs: 0 }],
    runProjectChecks: DONE,
    hearSecondOpinion: DONE,
    siftFindings: { candidates: 1, trials: [1, 2] },
    tryReproduction: DONE,
    briefReviewValidators: [agentRef('r-3', 'validator')],
    postToPull: DONE,
    fileReviewTickets: DONE,
    recordReviewFailure: DONE,
  };
  const review = (stubs, meanwhile) => run('review', {}, { ...FULL, ...stubs }, meanwhile);

  test('hears everybody, validates, posts and files', async () => {
    const ran = await review();
    expect(ran.steps.slice(2, 5).sort()).toEqual(['briefReviewers', 'hearSecondOpinion', 'runProjectChecks']);
    expect(stepsAfter(ran, 'siftFindings')).toEqual([
      'tryReproduction',
      'tryReproduction',
      'briefReviewValidators',
      'concludeReview',
      'postToPull',
      'fileReviewTickets',
      'closeReview',
    ]);
    expect(ran).toMatchObject({ children: ['agent', 'agent', 'agent'], result: { id: 'r' } });
  });

  test('runs its reproductions at once, and validates while the checks still run', async () => {
    const gate = () => {
      let open = () => {};
      const opened = new Promise((resolve) => {
        open = resolve;
      });
      return { opened, open };
    };
    const [second, validating] = [gate(), gate()];
    const { result } = await review({
      tryReproduction: (_, number) => (number === 1 ? second.opened : second.open()),
      runProjectChecks: () => validating.opened,
      briefReviewValidators: () => {
        validating.open();
        return [];
      },
    });
    expect(result.id).toBe('r');
  });

  test('skips what its workload does not ask for', async () => {
    const { steps } = await run('review', {}, reviewStubs('r'));
    expect(steps).toEqual(['openReview', 'prepareReview', 'siftFindings', 'concludeReview', 'closeReview']);
  });

  test('completes without any part that it can do without, and records each', async () => {
    const parts = [
      'briefReviewers',
      'runProjectChecks',
      'hearSecondOpinion',
      'tryReproduction',
      'briefReviewValidators',
      'postToPull',
      'fileReviewTickets',
    ];
    const records = { recordDropout: DONE, recordPosting: DONE, recordUnfiled: DONE };
    const { argsOf, result } = await review({ ...records, ...Object.fromEntries(parts.map((step) => [step, down])) });
    expect(
      argsOf('recordDropout')
        .map(([, { kind }]) => kind)
        .sort(),
    ).toEqual(['check', 'reviewer', 'second-opinion', 'validator']);
    expect(argsOf('recordPosting')).toEqual([['r', { outcome: 'undelivered', reason: DOWN }]]);
    expect(argsOf('recordUnfiled')).toEqual([['r', DOWN]]);
    expect(result.id).toBe('r');
  });

  test.each([
    ['prepareReview', DOWN, down, undefined],
    ['tryReproduction', CANCELLED, hanging, cancelAt('tryReproduction')],
    ['postToPull', CANCELLED, hanging, cancelAt('postToPull')],
  ])('that stops in %s leaves a report and does not complete: %s', async (step, cause, stub, meanwhile) => {
    const ran = await review({ [step]: stub }, meanwhile);
    expect(stepsAfter(ran, step)).toEqual(['recordReviewFailure', 'closeReview']);
    expect([ran.argsOf('recordReviewFailure'), ran.result]).toEqual([[['r', cause, cause === CANCELLED]], undefined]);
  });

  test.each([
    [false, ['openReview']],
    [true, ['awaitDaemon', 'openReview', 'reportMissedDay']],
  ])('that cannot open fails, and says so in the wiki if scheduled (%s)', async (scheduled, steps) => {
    const ran = await run('review', { scheduled }, { awaitDaemon: DONE, openReview: down, reportMissedDay: DONE });
    expect(ran).toMatchObject({ steps, failure: { message: DOWN } });
  });
});

describe('a proof', () => {
  const STUBS = { openProof: { id: 'p', post: true }, runProof: 'proven', postProof: DONE, recordProofPosting: DONE };

  test('is posted only if that is asked for, and stands though the post fails', async () => {
    const quiet = await run('prove', {}, { ...STUBS, openProof: { id: 'p', post: false } });
    expect(quiet.steps).toEqual(['openProof', 'runProof']);
    const { argsOf, result } = await run('prove', {}, { ...STUBS, postProof: down });
    expect(argsOf('recordProofPosting')).toEqual([['p', { outcome: 'undelivered', reason: DOWN }]]);
    expect(result).toEqual({ id: 'p', outcome: 'proven' });
  });

  test("comes before a review's checks, which run even if it fails", async () => {
    const prepareReview = { reviewers: false, checks: true, proof: true, secondOpinions: [] };
    const more = { prepareReview, proveReviewedChange: down, recordDropout: DONE, runProjectChecks: DONE };
    const { steps } = await run('review', {}, { ...reviewStubs('r'), ...more });
    const inTurn = ['proveReviewedChange', 'recordDropout', 'runProjectChecks'];
    expect(steps.filter((step) => inTurn.includes(step))).toEqual(inTurn);
  });
});

describe('a question', () => {
  const STUBS = { ...AGENT, briefRespondent: agentRef('q', 'security'), keepAnswer: DONE };

  test("is kept with its reviewer's outcome", async () => {
    const { argsOf } = await run('reviewQuestion', { id: 'q' }, { ...STUBS, callModel: stopsAs('stuck') });
    expect(argsOf('keepAnswer')).toEqual([[{ id: 'q' }, 'security', stopsAs('stuck').outcome]]);
  });

  test.each(['briefRespondent', 'keepAnswer'])('fails with the sentence of %s', async (step) => {
    expect((await run('reviewQuestion', {}, { ...STUBS, [step]: down })).failure.message).toBe(DOWN);
  });
});

describe("a review's fix", () => {
  const STUBS = {
    ...AGENT,
    openFix: DONE,
    briefFixer: agentRef('f-1', 'fixer'),
    checkFix: true,
    briefFixValidator: agentRef('f-2', 'validator'),
    isFixAccepted: true,
    deliverFix: { outcome: 'pushed' },
    commentOnFix: (_, ending) => ending,
    closeFix: DONE,
  };
  const fix = (stubs, meanwhile) => run('reviewFix', { id: 'f' }, { ...STUBS, ...stubs }, meanwhile);

  test('is tried again after a failed check and after a rejection', async () => {
    const ran = await fix({ checkFix: inOrder(false, true), isFixAccepted: inOrder(false, true) });
    expect(ran.argsOf('briefFixValidator').map(([{ pass }]) => pass)).toEqual([2, 3]);
    expect(stepsAfter(ran, 'isFixAccepted')).toEqual(['deliverFix', 'commentOnFix', 'closeFix']);
    expect(ran.result).toEqual({ outcome: 'pushed' });
  });

  test.each([
    ['no attempt passes', { checkFix: false }, { outcome: 'declined', reason: 'All 3 attempts were turned back.' }],
    [
      'the fixer stops',
      { callModel: stopsAs('stuck') },
      { outcome: 'unfinished', reason: expect.stringContaining('fixer stopped (stuck)') },
    ],
    ['a step fails', { checkFix: down }, { outcome: 'unfinished', reason: DOWN }],
    ['the push fails', { deliverFix: down }, { outcome: 'patch', reason: DOWN, undelivered: true }],
    [
      'the comment fails',
      { commentOnFix: down },
      { outcome: 'pushed', reason: `The comment was not posted. ${DOWN}`, undelivered: true },
    ],
    ['it is cancelled', { checkFix: hanging }, { outcome: 'unfinished', reason: CANCELLED }, cancelAt('checkFix')],
  ])('is closed when %s', async (_, stubs, ending, meanwhile = undefined) => {
    const { result, argsOf } = await fix(stubs, meanwhile);
    expect([result, argsOf('closeFix')]).toEqual([ending, [['f', ending]]]);
  });

  test('that is refused starts no agent', async () => {
    expect(await fix({ openFix: down })).toMatchObject({ steps: ['openFix'], failure: { message: DOWN } });
  });
});
