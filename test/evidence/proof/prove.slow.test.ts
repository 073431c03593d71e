import { expect, test } from 'vitest';
import { confirmReproduction } from '../../../src/evidence/proof/confirm-reproduction.ts';
import { prove } from '../../../src/evidence/proof/prove.ts';
import { createRepo } from '../../support/repo.ts';
import { scratch } from '../../support/scratch.ts';
import { createWorkspaces } from '../../support/workspaces.ts';

// A project in shell, because it starts many times faster than one in Node.
const PRICE = 'rate=1\n\nlimit=5\n';
const FIXED = PRICE.replace('rate=1', 'rate=2');
const FILES = {
  'price.sh': PRICE,
  'test/limit.sh':
    '. ./price.sh\necho 1..2\n[ $limit -lt $(cat test/most) ] && echo ok 1 limit || echo not ok 1 limit\necho not ok 2 old\nexit 1\n',
  'test/most': '9\n',
  Makefile: 'test:\n\tsh test/limit.sh\n',
};
const byCommand = (command, files = [], author = 'model') => ({ kind: 'command', author, command, files });
const REPRODUCTION = byCommand('sh test/bug.sh', [{ path: 'test/bug.sh', content: '. ./price.sh\n[ $rate = 2 ]\n' }]);

async function project(settings = { test: 'sh test/limit.sh' }, mode = 'required') {
  const repo = createRepo(scratch());
  const base = repo.commit('Start', FILES);
  const workspaces = await createWorkspaces(scratch(), repo.dir, settings, mode);
  const known = new Map();
  const remember = async (key, compute) =>
    JSON.parse(known.get(key) ?? known.set(key, JSON.stringify(await compute())).get(key));
  const context = { memo: { remember } };
  const patchOf = (files) => `${repo.git('diff', base, repo.commit('Fix', { ...FILES, ...files }))}\n`;
  return {
    known,
    confirm: (reproduction) => confirmReproduction(workspaces, { base, reproduction, complaint: '' }, context),
    prove: (files, reproduction = REPRODUCTION) =>
      prove(workspaces, { base, patch: patchOf(files), reproduction, complaint: '' }, context),
  };
}
const flagsOf = ({ flags }) => flags.map(({ rule, level }) => `${rule} ${level}`);

test('proves a fix under a red suite, and judges later ones without running the base again', async () => {
  const shop = await project();
  const proof = await shop.prove({ 'price.sh': FIXED });
  expect(proof).toMatchObject({ outcome: 'proven', failsBefore: true, passesAfter: true, flags: [], reproRuns: 7 });
  expect(proof.tests).toMatchObject({ comparedBy: 'name', alreadyFailing: ['old'], newFailures: [] });
  expect(proof.diff).toContain('b/test/bug.sh');

  const breaking = { 'price.sh': FIXED.replace('5', '50') };
  expect(await shop.prove(breaking)).toMatchObject({
    outcome: 'breaks-tests',
    tests: { newFailures: ['limit'] },
    reproRuns: 4,
  });
  const hidden = await shop.prove({ ...breaking, 'test/most': '99\n' });
  expect(flagsOf(hidden)).toContain('rewrites-tests review');
  const padded = await shop.prove({ 'price.sh': FIXED.replace('5', '6') });
  expect(padded.flags).toMatchObject([{ rule: 'unneeded-change', detail: expect.stringContaining('price.sh:3') }]);
  expect(await shop.prove({ 'price.sh': 'rate=3\n' })).toMatchObject({ outcome: 'failed', passesAfter: false });
});

test('refuses a fix that rewrites the source as it runs', async () => {
  const proof = await (await project()).prove({ 'price.sh': `${FIXED}echo >> price.sh\n` });
  expect([proof.outcome, ...flagsOf(proof)]).toEqual(['failed', 'rewrites-tracked-files refuse']);
});

test('a set-up that fails is unfinished on the base, and a failure with the fix alone', async () => {
  const broken = await project({ setup: 'echo no index; exit 3' });
  expect(await broken.prove({ 'price.sh': FIXED })).toMatchObject({ outcome: 'unfinished', stoppedAt: 'no index\n' });
  expect(broken.known.size).toBe(0);
  expect((await (await project({ setup: 'grep -q rate=1 price.sh' })).prove({ 'price.sh': FIXED })).outcome).toBe(
    'failed',
  );
});

test('a suite that is red with no names holds the fix', async () => {
  expect(flagsOf(await (await project({ test: 'exit 1' })).prove({ 'price.sh': FIXED }))).toEqual([
    'tests-tell-nothing review',
  ]);
});

test("without a sandbox only the operator's reproduction proves anything, and detected tests do not run", async () => {
  const shop = await project({}, 'off');
  expect(await shop.prove({ 'price.sh': FIXED })).toMatchObject({ outcome: 'unproven', sandboxed: false });
  const proof = await shop.prove({ 'price.sh': FIXED }, { ...REPRODUCTION, author: 'operator' });
  expect(proof).toMatchObject({
    outcome: 'proven',
    flags: [{ level: 'note', detail: expect.stringContaining('make test') }],
  });
});

test('with no reproduction the tests still speak', async () => {
  const shop = await project();
  expect((await shop.prove({ 'price.sh': FIXED }, null)).outcome).toBe('unproven');
  expect((await shop.prove({ 'price.sh': 'limit=50\n' }, null)).outcome).toBe('failed');
});

test('confirms only a reproduction that shows the bug and leaves the source alone', async () => {
  const { confirm } = await project();
  expect(await confirm(REPRODUCTION)).toMatchObject({ usable: true, run: { exitCode: 1 } });
  expect((await confirm(byCommand('sh price.sh'))).reason).toMatch(/passes on the base/);
  expect((await confirm(byCommand('sh price.sh', [{ path: 'price.sh', content: 'exit 1' }]))).reason).toMatch(
    /not change source/,
  );
  expect((await confirm(byCommand('sh a', [{ path: '../a', content: '' }]))).reason).toMatch(/plain path/);
  expect((await confirm(byCommand('echo exit 1 > price.sh; sh price.sh'))).reason).toMatch(/rewrites price.sh/);
});
