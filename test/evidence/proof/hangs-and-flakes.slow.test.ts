import { expect, test } from 'vitest';
import { confirmReproduction } from '../../../src/evidence/proof/confirm-reproduction.ts';
import { prove } from '../../../src/evidence/proof/prove.ts';
import { investigate, jsonMemo } from '../../support/regression.ts';
import { createRepo } from '../../support/repo.ts';
import { scratch } from '../../support/scratch.ts';
import { createWorkspaces } from '../../support/workspaces.ts';

const byCommand = (command, files = []) => ({ kind: 'command', author: 'model', command, files });
const flagsOf = ({ flags }) => flags.map(({ rule, level }) => `${rule} ${level}`);

/** A project in shell. A run that prints `hang` is reported as stopped at its limit, so that nothing is waited out. */
async function project(commits, settings = {}, alter = (run) => run) {
  const repo = createRepo(scratch());
  const shas = commits.map((files) => repo.commit('Change', files));
  const base = shas.at(-1);
  const workspaces = await createWorkspaces(scratch(), repo.dir, settings);
  const waits = [];
  let runs = 0;
  const run = workspaces.sandbox.run.bind(workspaces.sandbox);
  workspaces.sandbox.run = async (request) => {
    const result = alter(await run({ ...request, env: { ...request.env, RUN: String(runs++) } }), request);
    if (!result.output.includes('hang')) return result;
    waits.push(request.timeoutMs);
    return { ...result, outcome: 'timed-out', exitCode: null, durationMs: request.timeoutMs };
  };
  const context = { memo: jsonMemo() };
  const proveFix = (files, request) => {
    repo.git('reset', '-q', '--hard', base);
    const patch = `${repo.git('diff', base, repo.commit('Fix', files))}\n`;
    return prove(
      workspaces,
      { base, patch, reproduction: byCommand('sh test/a.sh'), complaint: '', ...request },
      context,
    );
  };
  const confirm = (complaint) =>
    confirmReproduction(workspaces, { base, reproduction: byCommand('sh test/a.sh'), complaint }, context);
  return { workspaces, shas, waits, prove: proveFix, confirm };
}

const WORKS = { 'app.sh': 'echo 42\n', 'test/a.sh': 'sh app.sh\n' };
const HANGS = { ...WORKS, 'app.sh': 'echo hang\n' };
const FULL_MS = 600_000;
const long = (waits) => waits.filter((ms) => ms > 100_000);

test('proves a hang that also hangs the tests, and waits out the whole limit once', async () => {
  const shop = await project([HANGS], { test: 'sh ./test/a.sh', commandMinutes: 10 });
  expect((await shop.confirm('The total is wrong')).reason).toContain('wrap the command in `timeout`');
  expect((await shop.confirm('The page freezes')).usable).toBe(true);
  const proof = await shop.prove(WORKS);
  expect([proof.outcome, ...flagsOf(proof)]).toEqual(['proven', 'tests-hang-on-base note']);
  expect(proof.tests.before.outcome).toBe('timed-out');
  expect(long(shop.waits)).toEqual([FULL_MS]);

  const still = { 'app.sh': 'echo hang on\n' };
  expect((await shop.prove(still, { hang: { passingMs: 50 } })).summary).toBe(
    'The reproduction still hangs with the fix.',
  );
  expect(long(shop.waits)).toEqual([FULL_MS]);
  expect((await shop.prove(still)).outcome).toBe('unfinished');
});

test('does not take a slow command for a hang', async () => {
  const slow = (run) => ({ ...run, durationMs: 50_000 });
  const shop = await project([WORKS, HANGS], { commandMinutes: 1 }, slow);
  const unfinished = { outcome: 'unfinished', summary: expect.stringContaining('may only be slow') };
  expect(await shop.prove(WORKS)).toMatchObject(unfinished);
  expect(await investigate(shop.workspaces, { command: 'sh app.sh', timeLimitMs: 480_000 })).toMatchObject(unfinished);
});

test('bisects a hang with one full wait, whichever limit ends it', async () => {
  const killed = { 'app.sh': 'exit 137\n' };
  const shop = await project([WORKS, { a: '' }, killed, { b: '' }, HANGS], { commandMinutes: 10 });
  const report = await investigate(shop.workspaces, { command: 'sh app.sh', timeLimitMs: 1_800_000 });
  expect(report).toMatchObject({ culprit: { sha: shop.shas[2] }, hang: { passingMs: expect.any(Number) } });
  expect(long(shop.waits)).toHaveLength(1);
});

test('proves a fix to a flaky test that keeps its assertion, and holds it for a person', async () => {
  const flaky = 'seed=$RUN\n. ./app.sh\n[ $left != 0 ]\n';
  const shop = await project([{ 'app.sh': 'left=$((seed % 2))\n', 'test/a.sh': flaky }]);
  const frozen = { reproduction: byCommand('sh test/a.sh', [{ path: 'test/a.sh', content: flaky }]) };
  const proof = await shop.prove({ 'test/a.sh': flaky.replace('$RUN', '1') }, frozen);
  expect([proof.outcome, ...flagsOf(proof)]).toEqual(
    expect.arrayContaining(['proven', 'mends-flaky-test review', 'intermittent-reproduction note']),
  );
  expect(proof.diff).toContain('+seed=1');
  expect(flagsOf(await shop.prove({ 'test/a.sh': flaky.replace('!= 0', '!= 5') }))).toContain(
    'loosens-flaky-test refuse',
  );
  expect((await shop.prove({ 'test/a.sh': `# Steady.\n${flaky}` })).outcome).toBe('failed');
});
