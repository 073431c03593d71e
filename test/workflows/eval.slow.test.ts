import { expect, test } from 'vitest';
import { DONE, incidentStubs, reviewStubs } from '../support/stubs.ts';
import { CANCELLED, cancelAt, DOWN, failing, hanging, run } from './harness.ts';

const stubs = (plan, changes) => ({
  ...reviewStubs('r'),
  openEval: {
    ...{ id: 'e', mode: 'reviews', models: ['compatible/x'], wanted: 3, parallel: 1 },
    ...{ candidates: ['a', 'b', 'c', 'd', 'e', 'f'], budget: { dollars: 75, dollarsEach: 25 }, ...plan },
  },
  mineCommit: true,
  recordUnmined: false,
  chooseCases: 3,
  openEvalRun: (ref) => `run-${crypto.randomUUID()}-${ref.case}`,
  gradeEvalRun: 1,
  recordUngraded: 0,
  closeEval: DONE,
  ...changes,
});

test('mining goes on past a commit that cannot be tried, and stops at enough cases', async () => {
  const mineCommit = ({ commit }) => (commit === 'a' ? failing(DOWN)() : commit !== 'b');
  const { argsOf, children } = await run('evaluate', {}, stubs({ mode: 'list', parallel: 2 }, { mineCommit }));
  expect(
    argsOf('mineCommit')
      .map(([{ commit }]) => commit)
      .sort(),
  ).toEqual(['a', 'b', 'c', 'd', 'e']);
  expect(argsOf('recordUnmined')).toEqual([[{ evalId: 'e', commit: 'a' }, DOWN]]);
  expect(children).toEqual([]);
});

test('runs side by side share the budget, and once it is spent only the baseline runs', async () => {
  const plan = { models: ['compatible/x', null], parallel: 2, budget: { dollars: 10, dollarsEach: 25 } };
  const gradeEvalRun = (ref, share) => (ref.model === 0 ? share : 0);
  const { argsOf } = await run('evaluate', {}, stubs(plan, { gradeEvalRun }));
  const paid = argsOf('openEvalRun').filter(([ref]) => ref.model === 0);
  expect(paid[0][1]).toBe(5);
  expect(paid.reduce((sum, [, share]) => sum + share, 0)).toBeLessThanOrEqual(10);
  expect(argsOf('openEvalRun').length - paid.length).toBe(3);

  const spentAtOnce = await run('evaluate', {}, stubs({ ...plan, parallel: 1 }, { gradeEvalRun }));
  expect(spentAtOnce.argsOf('recordUngraded')).toMatchObject([
    [{ case: 1, model: 0 }, { outcome: 'over-budget' }],
    [{ case: 2, model: 0 }, { outcome: 'over-budget' }],
  ]);
});

test('a case that cannot start is its own outcome, and the others run', async () => {
  const openEvalRun = (ref) => (ref.case === 1 ? failing(DOWN)() : `run-${crypto.randomUUID()}`);
  const { argsOf } = await run('evaluate', {}, stubs({}, { openEvalRun }));
  expect(argsOf('recordUngraded')).toMatchObject([[{ case: 1 }, { outcome: 'not-run', detail: DOWN }]]);
  expect(argsOf('gradeEvalRun')).toHaveLength(2);
  expect(argsOf('closeEval')).toEqual([['e', null]]);
});

test('a cancelled eval closes its incident, and starts no other', async () => {
  const changes = {
    ...incidentStubs('i', { tracked: false }),
    surveyScene: hanging,
    recordFailure: DONE,
    postReport: DONE,
  };
  const { argsOf } = await run('evaluate', {}, stubs({ mode: 'bugs' }, changes), cancelAt('surveyScene'));
  expect(argsOf('openEvalRun')).toHaveLength(1);
  expect(argsOf('closeIncident')).toHaveLength(1);
  expect(argsOf('recordUngraded')).toMatchObject([[{ case: 0 }, { outcome: 'not-run', detail: CANCELLED }]]);
  expect(argsOf('closeEval')).toEqual([['e', CANCELLED]]);
});
