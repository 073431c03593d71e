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

async function project(settings = { test: 'sh test/limit.sh' }, mode = 'required', more = {}) {
  const repo = createRepo(scratch());
  const base = repo.commit('Start', { ...FILES, ...more });
  const workspaces = await createWorkspaces(scratch(), repo.dir, settings, mode);
  const known = new Map();
  const remember = async (key, compute) =>
    JSON.parse(known.get(key) ?? known.set(key, JSON.stringify(await compute())).get(key));
  const context = { memo: { remember } };
  const patchOf = (files) => `${repo.git('diff', base, repo.commit('Fix', { ...FILES, ...more, ...files }))}\n`;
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
  expect(proof).toMatchObject({ outcome: 'proven', failsBefore: true, passesAfter: true, reproRuns: 7 });
  expect(flagsOf(proof)).toEqual(['test-outside-suite note']);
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
  expect(padded.flags.at(-1)).toMatchObject({ rule: 'unneeded-change', detail: expect.stringContaining('price.sh:3') });
  expect(await shop.prove({ 'price.sh': 'rate=3\n' })).toMatchObject({ outcome: 'failed', passesAfter: false });
});

test.each([
  ['writes', 'cp test/report.xml target/surefire-reports/TEST-rate.xml', []],
  ['does not write', 'true', ['exits-early review']],
])('judges a quiet runner that %s a report of its passing test', async (_, report, flags) => {
  const shop = await project({ test: 'true' }, 'required', {
    'pom.xml': '<project/>',
    'test/report.xml': '<testsuite><testcase classname="Price" name="rate"/></testsuite>',
  });
  const failure = 'Price.rate -- Time elapsed: 0 s <<< FAILURE!\nTests run: 1, Failures: 1, Errors: 0, Skipped: 0';
  const content = `. ./price.sh\n[ $rate = 2 ] || { echo '${failure}'; exit 1; }\nmkdir -p target/surefire-reports\n${report}\n`;
  const proof = await shop.prove(
    { 'price.sh': FIXED },
    byCommand('sh test/bug.sh', [{ path: 'test/bug.sh', content }]),
  );
  expect(flagsOf(proof).filter((flag) => flag.startsWith('exits-early'))).toEqual(flags);
});

test('refuses a fix that rewrites the source as it runs', async () => {
  const proof = await (await project()).prove({ 'price.sh': `${FIXED}echo >> price.sh\n` });
  expect([proof.outcome, flagsOf(proof).at(-1)]).toEqual(['failed', 'rewrites-tracked-files refuse']);
});

test('a set-up that fails is unfinished on the base, and a failure with the fix alone', async () => {
  const broken = await project({ setup: 'echo no index; exit 3' });
  expect(await broken.prove({ 'price.sh': FIXED })).toMatchObject({
    outcome: 'unfinished',
    stoppedIn: 'setup',
    stoppedAt: 'no index\n',
  });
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

const BREAKING = { 'price.sh': FIXED.replace('5', '50') };
const LIMIT_IN_PYTHON = 'assert "limit=5\\n" in open("price.sh").read()';

test('runs a suite on past its first failure and a file that cannot load', async () => {
  const shop = await project({ test: 'make test' }, 'required', {
    Makefile: '.PHONY: test\ntest:\n\tpytest -x\n',
    'test/test_a.py': 'import no_database\n',
    'test/test_b.py': `def test_old():\n    assert False\ndef test_limit():\n    ${LIMIT_IN_PYTHON}\n`,
  });
  expect(await shop.prove(BREAKING, null)).toMatchObject({
    tests: {
      newFailures: ['test/test_b.py > test_limit'],
      counts: { before: { passed: 1, failed: 2, source: 'report' }, after: { passed: 0, failed: 3 } },
    },
  });
});

test('holds a fix whose suite stops where nothing can make it go on', async () => {
  const loop = 'for file in test/limit.sh test/more.sh; do sh $file || exit 1; done';
  const shop = await project({ test: loop }, 'required', { 'test/more.sh': 'echo 1..1; echo ok 1 more\n' });
  const proof = await shop.prove({ 'price.sh': FIXED }, null);
  expect(flagsOf(proof)).toEqual(['tests-stopped-early review']);
  expect(proof.tests.counts.after.stoppedEarly).toContain('test/more.sh');
});

test('compares the checks with the base, and keeps what they rewrite out of the proof', async () => {
  const shop = await project(undefined, 'required', {
    Makefile: [
      "lint:\n\t! grep -Hn 'limit\\|todo' price.sh",
      'typecheck:\n\tno-such-checker',
      'format-check:\n\techo >> price.sh\n',
    ].join('\n'),
  });
  const outcomes = ({ checks }) => checks.map(({ outcome }) => outcome);
  const moved = await shop.prove({ 'price.sh': `\n${FIXED}` }, null);
  expect(outcomes(moved)).toEqual(['already-failing', 'not-run', 'passes']);
  expect(flagsOf(moved)).toEqual(['check-not-run note']);
  const worse = await shop.prove({ 'price.sh': `# todo\n${FIXED}` }, null);
  expect(worse.checks[0]).toMatchObject({ outcome: 'newly-failing', details: ['price.sh:1:# todo'] });
  expect(flagsOf(worse)).toContain('fails-check review');
});
