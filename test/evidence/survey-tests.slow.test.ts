import { expect, onTestFinished, test } from 'vitest';
import { testsOfCulprit } from '../../src/evidence/failing-tests/culprits-tests.ts';
import { surveyTests } from '../../src/evidence/failing-tests/survey-tests.ts';
import { createRepo } from '../support/repo.ts';
import { scratch } from '../support/scratch.ts';
import { createWorkspaces } from '../support/workspaces.ts';

/** A runner in shell, which costs next to nothing. `coin` fails in every other run. */
const RUNNER = `n=0; code=0
check() { n=$((n+1)); if eval "$2"; then echo "ok $n - $1"; else echo "not ok $n - $1"; code=1; fi; }
. ./rates.sh
check tax '[ $tax = 4 ]'
check fee '[ $fee = 5 ]'
check coin '[ $coin = fair ] || rm tossed 2>/dev/null || { touch tossed; false; }'
echo "1..$n"; exit $code
`;
const command = { line: 'sh run.sh', author: 'operator' };

async function history(versions, settings = { test: command.line }) {
  const repo = createRepo(scratch());
  const commits = versions.map((rates) => repo.commit('Change', { 'run.sh': RUNNER, 'rates.sh': rates }));
  const workspaces = await createWorkspaces(scratch(), repo.dir, settings);
  onTestFinished(() => workspaces.sandbox.close());
  return { workspaces, commits };
}

test('tells green, flaky and broken apart, and finds which tests a culprit broke', async () => {
  const { workspaces, commits } = await history([
    'tax=4 fee=5 coin=fair',
    'tax=4 fee=5 coin=odd',
    'tax=6 fee=5 coin=odd',
    'tax=6 fee=7 coin=odd',
  ]);
  const [green, flaky, culprit, base] = commits;
  const coin = [{ name: 'coin', failures: 3, runs: 5 }];
  const broken = [{ name: 'fee' }, { name: 'tax' }];

  expect(await surveyTests(workspaces, green)).toMatchObject({ outcome: 'green' });
  expect(await surveyTests(workspaces, flaky)).toMatchObject({ outcome: 'flaky', flaky: coin });
  expect(await surveyTests(workspaces, base)).toMatchObject({
    outcome: 'broken',
    causes: [{ tests: broken }],
    flaky: coin,
    command: command.line,
  });
  const found = await testsOfCulprit(workspaces, command, { base, culprit, patch: null }, broken);
  expect(found).toEqual({ mended: [], unmended: [{ name: 'tax' }] });
});

test.each([
  [{}, '--test'],
  [{ test: 'no-such-runner' }, 'no-such-runner'],
  [{ test: command.line, setup: 'exit 3' }, 'set-up failed'],
])('says why the tests cannot run: %j', async (settings, words) => {
  const { workspaces, commits } = await history([''], settings);
  const { outcome, summary, remedy, setUpFailed = false } = await surveyTests(workspaces, commits[0]);
  expect([outcome, setUpFailed]).toEqual(['cannot-run', 'setup' in settings]);
  expect(summary + remedy).toContain(words);
});
