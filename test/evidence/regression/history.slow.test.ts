import { describe, expect, it } from 'vitest';
import { investigate, jsonMemo, watchedWorkspaces } from '../../support/regression.ts';
import { createRepo, gitIn } from '../../support/repo.ts';
import { scratch } from '../../support/scratch.ts';

const prints = (value) => ({ 'app.sh': `echo ${value}\n` });
const BROKEN = { 'app.sh': 'no-such-tool\n' };

/** One commit for each set of files. Returns the repository, with the commits' ids as `shas`. */
function history(...steps) {
  const repo = createRepo(scratch());
  return { ...repo, shas: steps.map((files, at) => repo.commit(`Step ${at}`, { step: `${at}`, ...files })) };
}

const reproRuns = (workspaces) => workspaces.commands.filter((line) => line.includes('app.sh')).length;

describe('with a test that is newer than the bug', () => {
  const command = 'sh test/answer.sh';
  const check = { 'test/answer.sh': 'test "$(sh app.sh)" = 42\n' };

  it.each([
    ['a new file', {}],
    ['a new case in an old file', { 'test/answer.sh': 'sh app.sh\n' }],
  ])('blames the change to the code when it is %s', async (_, earlier) => {
    const repo = history({ ...prints(42), ...earlier }, prints(41), {}, check);
    const report = await investigate(await watchedWorkspaces(repo.dir), { command });
    expect(report).toMatchObject({ culprit: { sha: repo.shas[1] }, revert: { changedLines: 2 } });
  });
});

describe('with a check that is newer than the bug, and reads a file', () => {
  it.each([
    ['data beside it', 'ops/want.json', 'test "$(sh app.sh)" = "$(cat ops/want.json)"', '42'],
    ['a helper beside it', 'ops/util.sh', '. ./ops/util.sh; test "$(sh app.sh)" = "$WANT"', 'WANT=42'],
  ])('takes %s to old commits', async (_, path, script, content) => {
    const check = { 'ops/verify.sh': `cat ${path} >/dev/null || exit\n${script}\n`, [path]: content };
    const repo = history(prints(42), prints(41), check);
    const report = await investigate(await watchedWorkspaces(repo.dir), { command: 'sh ops/verify.sh' });
    expect(report).toMatchObject({ culprit: { sha: repo.shas[1] } });
  });

  it.each(['ops', 'scripts'])('does not take back a bug that is in the data, in %s', async (folder) => {
    const data = `${folder}/total.sql`;
    const check = { [`${folder}/verify.sh`]: `total=$(cat ${data}) || exit\ntest $total = 42\n`, [data]: '42\n' };
    const repo = history({}, check, { [data]: '41\n' });
    const request = { command: `sh ${folder}/verify.sh`, good: repo.shas[0] };
    const report = await investigate(await watchedWorkspaces(repo.dir), request);
    expect(report).toMatchObject({ culprit: { sha: repo.shas[2] }, revert: { changedLines: 2 } });
    expect(report.summary).not.toMatch(/has the bug too|cannot run/);
  });
});

it('does not take one slow run on the base for the bug', async () => {
  const repo = history(prints(42), prints(41), {});
  const workspaces = await watchedWorkspaces(repo.dir);
  const { run } = workspaces.sandbox;
  workspaces.sandbox.run = async (request) => {
    workspaces.sandbox.run = run;
    return { ...(await run(request)), outcome: 'timed-out', exitCode: null };
  };
  expect(await investigate(workspaces)).toMatchObject({ culprit: { sha: repo.shas[1] } });
});

describe('with no good commit given', () => {
  it('finds a narrow window after commits that cannot run, though the wrong value changed', async () => {
    const repo = history(BROKEN, {}, {}, {}, prints(42), prints(41), {}, prints(40), {});
    const workspaces = await watchedWorkspaces(repo.dir);
    const report = await investigate(workspaces);
    expect(report).toMatchObject({ outcome: 'culprit', good: repo.shas[4], culprit: { sha: repo.shas[5] } });
    expect(report.probes).toContainEqual({
      commit: repo.shas[0],
      depth: repo.shas.length - 1,
      outcome: 'skipped',
      note: expect.stringContaining('no-such-tool'),
    });
    expect(report.reproRuns).toBe(reproRuns(workspaces));
  });

  it('reports a bug that never worked, and runs equal trees once', async () => {
    const repo = history(BROKEN, prints(41));
    for (const name of ['a', 'b', 'c']) repo.commit(name);
    const workspaces = await watchedWorkspaces(repo.dir);
    const report = await investigate(workspaces);
    expect(report).toMatchObject({ outcome: 'never-worked', reproRuns: 5, bisectRuns: 0 });
    expect(report.probes).toHaveLength(5);
    expect(reproRuns(workspaces)).toBe(5);
  });

  it('takes no commit for good that passes only because the program is missing', async () => {
    const workspaces = await watchedWorkspaces(history({}, prints(41)).dir);
    const report = await investigate(workspaces, { command: '! sh app.sh | grep 41' });
    expect(report).toMatchObject({ outcome: 'unfinished', summary: expect.stringContaining('could not be run') });
  });

  it('says that a shallow history is cut where no remote has the rest', async () => {
    const clone = scratch();
    gitIn(clone, 'clone', '-q', '--depth=2', `file://${history(prints(42), prints(41), {}, {}).dir}`, '.');
    gitIn(clone, 'remote', 'remove', 'origin');
    const report = await investigate(await watchedWorkspaces(clone));
    expect(report).toMatchObject({ outcome: 'unfinished', summary: expect.stringContaining('--unshallow') });
  });

  it('does not say "never worked" when older commits could not be set up', async () => {
    const repo = history(prints(42), { ...prints(41), 'package.json': '{}' });
    const report = await investigate(await watchedWorkspaces(repo.dir, { setup: 'cat package.json' }));
    expect(report).toMatchObject({ outcome: 'unfinished', summary: expect.stringContaining('set-up failed') });
    expect(report.setUp).toBeUndefined();
  });

  it('says that it was the set-up which failed on the base', async () => {
    const repo = history(prints(42), prints(41));
    const report = await investigate(await watchedWorkspaces(repo.dir, { setup: 'echo no index; exit 3' }));
    expect(report).toMatchObject({ outcome: 'unfinished', setUp: 'failed', output: 'no index\n' });
  });
});

describe('with a good commit given', () => {
  const repo = history(BROKEN, prints(42), prints(41), {});
  repo.git('checkout', '-q', '-b', 'release', repo.shas[1]);
  repo.commit('Release', { version: '1' });
  repo.git('checkout', '-q', 'main');

  it.each([
    [repo.shas[2], 'has the bug too'],
    [repo.shas[0], 'cannot run the reproduction'],
    ['release', 'is no ancestor'],
    ['--nonsense', 'is not in the history'],
  ])('says what is wrong with it and searches on (%#)', async (good, remark) => {
    const report = await investigate(await watchedWorkspaces(repo.dir), { good });
    expect(report).toMatchObject({ culprit: { sha: repo.shas[2] }, summary: expect.stringContaining(remark) });
  });

  it('goes straight to the commit that changed a loaded file under its old name, and reuses the set-up', async () => {
    const body = '# The answer.\n# It is printed.\n';
    const steps = [{ 'app.sh': '. ./lib/*.sh\n', 'lib/old.sh': `${body}echo 42\n` }, ...Array(30).fill({})];
    steps[9] = { 'lib/old.sh': `${body}echo 41\n` };
    steps[30] = { 'lib/old.sh': null, 'lib/new.sh': `${body}echo 41\n` };
    const { dir, shas } = history(...steps);
    const workspaces = await watchedWorkspaces(dir, { setup: 'true' });
    const report = await investigate(workspaces, { good: shas[0], suspects: ['lib/new.sh'] });
    expect(report).toMatchObject({ culprit: { sha: shas[9] }, bisectRuns: 2 });
    expect(workspaces.commands.filter((line) => line === 'true').length).toBeLessThanOrEqual(2);
  });
});

describe('merges', () => {
  function merged(mainSteps, fork, sideSteps, good) {
    const repo = history(...mainSteps);
    repo.git('checkout', '-q', '-b', 'side', repo.shas[fork]);
    const side = sideSteps.map((files, at) => repo.commit(`Side ${at}`, { side: `${at}`, ...files }));
    repo.git('checkout', '-q', 'main');
    repo.git('merge', '-q', '--no-ff', '-m', 'Merge', 'side');
    return { ...repo, side, merge: repo.git('rev-parse', 'HEAD'), good: repo.shas[good] };
  }

  it('finds a culprit on a branch that forked before the good commit', async () => {
    const { dir, side, good } = merged([prints(42), {}, {}], 0, [{}, prints(41), {}], 1);
    expect(await investigate(await watchedWorkspaces(dir), { good })).toMatchObject({ culprit: { sha: side[1] } });
  });

  it('does not blame a branch for an older bug that it inherited', async () => {
    const { dir, shas, good } = merged([prints(40), prints(42), prints(41)], 0, Array(6).fill({}), 1);
    const report = await investigate(await watchedWorkspaces(dir), {
      good,
      suspects: ['side'],
      command: 'test $(cat side >/dev/null 2>&1; sh app.sh) = 42',
    });
    expect(report).toMatchObject({ culprit: { sha: shas[2] }, summary: expect.stringContaining('forked before') });
  });

  it('blames the merge of two branches that each work, and reverses it', async () => {
    const first = { 'app.sh': 'test -e a -a -e b && echo 0 || echo 42\n' };
    const { dir, merge, good } = merged([first, { a: 'a\n' }], 0, [{ b: 'b\n' }], 0);
    const report = await investigate(await watchedWorkspaces(dir), { good });
    expect(report).toMatchObject({ culprit: { sha: merge }, revert: { changedLines: 1 } });
  });
});

describe('commits that hide the culprit', () => {
  it('are told apart by reversing each', async () => {
    const start = { 'app.sh': '. ./tool.sh; cat answer\n', 'tool.sh': '', answer: '42\n' };
    const { dir, shas } = history(start, { 'tool.sh': 'exit 127\n' }, { answer: '41\n' }, { 'tool.sh': '' });
    const report = await investigate(await watchedWorkspaces(dir), { good: shas[0] });
    expect(report).toMatchObject({ culprit: { sha: shas[2] }, summary: expect.stringContaining('3 candidates') });
  });

  it('are told apart where only some neighbouring hunks of the culprit can be reversed, and only together', async () => {
    const far = (name) => Array.from({ length: 10 }, (_, at) => `: ${name} ${at}`);
    const app = (top, value, [a, b], bottom) => {
      const near = [`${a}=${value}`, ': one', `${b}=$${a}`, ': two', `answer=$${b}`];
      return { 'app.sh': [top, ...far('above'), ...near, ...far('below'), bottom, 'echo $answer\n'].join('\n') };
    };
    const { dir, shas } = history(
      app(':', 42, 'ab', ':'),
      app('exit 127', 42, 'ab', 'exit 127'),
      app(': mended', 41, 'xy', ': mended'),
    );
    const command = 'answer=$(sh app.sh) || exec no-such-tool; test "$answer" = 42';
    const report = await investigate(await watchedWorkspaces(dir), { good: shas[0], command });
    expect(report).toMatchObject({ culprit: { sha: shas[2] }, summary: expect.stringContaining('2 candidates') });
    expect(report.revert.patch).toContain('+a=42');
  });

  it('are listed where that does not help, and one that hangs is cut off', async () => {
    const { dir, shas } = history(
      prints(42),
      { 'app.sh': 'sleep 1000\n', extra: '' },
      { 'app.sh': null, 'app.sh.d/x': '' },
    );
    const command = 'test -e app.sh && out=$(sh app.sh); test "$out" = 42 -a ! -e app.sh.d';
    const report = await investigate(await watchedWorkspaces(dir, { commandMinutes: 0.06 }), {
      good: shas[0],
      command,
    });
    expect(report.outcome).toBe('narrowed');
    expect(report.candidates.map(({ sha }) => sha).sort()).toEqual(shas.slice(1).sort());
    expect(report.probes).toContainEqual(
      expect.objectContaining({ commit: shas[1], outcome: 'skipped', note: 'timed-out' }),
    );
  });
});

describe('the base', () => {
  const { dir } = history(prints(42));

  it.each([
    ['does-not-reproduce', {}, {}],
    ['unusable-reproduction', { command: 'no-such-tool app.sh' }, {}],
    ['unfinished', {}, { setup: 'exit 3' }],
    ['unfinished', { timeLimitMs: 0 }, {}],
  ])('can end it as %s (%#)', async (outcome, request, settings) => {
    expect(await investigate(await watchedWorkspaces(dir, settings), request)).toMatchObject({ outcome, probes: [] });
  });
});

describe('a flaky reproduction', () => {
  const { dir, shas } = history(prints(42), {}, prints(41), {}, {});

  /** Runs cannot share state, so the luck of each comes in through its environment. */
  async function flakyWorkspaces(lucky) {
    const workspaces = await watchedWorkspaces(dir);
    const run = workspaces.sandbox.run;
    let runs = 0;
    workspaces.sandbox.run = (request) =>
      run({ ...request, env: { ...request.env, LUCKY: lucky(runs++) ? 'yes' : '' } });
    return workspaces;
  }
  const request = { command: 'test -n "$LUCKY" || test $(sh app.sh) = 42', good: shas[0] };

  it('is measured and repeated', async () => {
    const report = await investigate(await flakyWorkspaces((run) => run % 4 === 0), request);
    expect(report).toMatchObject({ culprit: { sha: shas[2] }, summary: expect.stringContaining('15 of 20 runs') });
  });

  it('is caught when it first passes by luck during the bisection', async () => {
    const report = await investigate(await flakyWorkspaces((run) => run === 5 || run === 6), request);
    expect(report).toMatchObject({ culprit: { sha: shas[2] }, summary: expect.stringContaining('flaky') });
  });

  it('is refused if it seldom fails', async () => {
    const report = await investigate(await flakyWorkspaces((run) => run % 10 !== 0), request);
    expect(report).toMatchObject({ outcome: 'too-flaky', summary: expect.stringContaining('2 of 20') });
  });
});

it('resumes after each of many crashes, repeats no run and gives the same report', async () => {
  const { dir } = history(prints(42), {}, {}, prints(41), {}, {}, {});
  const settings = { test: 'test -e step' };
  const steady = await watchedWorkspaces(dir, settings);
  const expected = await investigate(steady);

  const workspaces = await watchedWorkspaces(dir, settings);
  const memo = jsonMemo();
  let report = null;
  let crashes = 0;
  while (!report) {
    const limit = memo.values.size + 3;
    const remember = (key, compute) =>
      memo.values.size < limit || memo.values.has(key)
        ? memo.remember(key, compute)
        : Promise.reject(new Error('crash'));
    report = await investigate(workspaces, {}, { memo: { remember } }).catch((error) => {
      expect(error.message).toBe('crash');
      crashes++;
    });
  }
  expect(crashes).toBeGreaterThan(2);
  expect(report).toEqual(expected);
  expect(workspaces.commands.toSorted()).toEqual(steady.commands.toSorted());
});

it('bisects a bug that is a hang', async () => {
  const { dir, shas } = history(prints(42), { 'app.sh': 'sleep 1000\necho 42\n' });
  const report = await investigate(await watchedWorkspaces(dir, { commandMinutes: 0.06 }), { good: shas[0] });
  expect(report).toMatchObject({ culprit: { sha: shas[1] }, revert: { changedLines: 1 } });
});

it('stops when it is cancelled', async () => {
  const cancel = new AbortController();
  const workspaces = await watchedWorkspaces(history(prints(42), prints(41)).dir);
  const context = { signal: cancel.signal, report: () => cancel.abort(new Error('cancelled')) };
  await expect(investigate(workspaces, {}, context)).rejects.toThrow('cancelled');
});
