import { beforeAll, expect, test } from 'vitest';
import { splitChange } from '../../../src/evidence/change-proof/split-change.ts';
import { chooseCases } from '../../../src/incident/eval/cases.ts';
import { causeOf, pointsAt } from '../../../src/incident/eval/cause.ts';
import { gradeFix } from '../../../src/incident/eval/grade-fix.ts';
import { gradedTree } from '../../../src/incident/eval/hidden-tests.ts';
import { mine } from '../../../src/incident/eval/mine-commit.ts';
import { ensureEval } from '../../../src/incident/eval/open-eval.ts';
import { diffTrees, overlay } from '../../../src/workspace/git/trees.ts';
import { startBackend } from '../../support/backend.ts';
import { createRepo } from '../../support/repo.ts';
import { scratch } from '../../support/scratch.ts';
import { storeTicket } from '../../support/stored-runs.ts';
import { createWorkspaces } from '../../support/workspaces.ts';

const check = (name, condition) =>
  `. ./lib.sh; if ${condition}; then echo 'ok - ${name}'; else echo 'not ok - ${name}'; exit 1; fi\n`;
const rust = (factor, tests) =>
  `pub fn double(n: i32) -> i32 {\n    n * ${factor}\n}\n\n#[cfg(test)]\nmod tests {\n${tests}}\n`;
const rustTest = (name) => `    #[test]\n    fn ${name}() {\n        assert_eq!(super::double(2), 4);\n    }\n`;
const memo = { remember: (_, compute) => compute() };

const repo = createRepo(scratch());
repo.commit('Start', { 'README.md': 'Sizes.\n' });
const parent = repo.commit('Add sizes', {
  'lib.sh': 'SMALL=1\nLARGE=2\n',
  'test/small.sh': check('small', '[ $SMALL = 1 ]'),
  'src/lib.rs': rust(3, ''),
});
const fix = repo.commit('Fix the large size', {
  'lib.sh': 'SMALL=1\nLARGE=3\n',
  'test/large.sh': check('large', '[ $LARGE = 3 ]'),
});
const feature = repo.commit('Fix: add a size', {
  'lib.sh': 'SMALL=1\nLARGE=3\nGIANT=9\n',
  'test/giant.sh': check('giant', '[ "$GIANT" = 9 ]'),
});
const inline = repo.commit('Fix doubling', { 'src/lib.rs': rust(2, rustTest('hidden')) });
const bug = { commit: fix, parent, tests: ['the test command'] };

let workspaces = null;
beforeAll(async () => {
  workspaces = await createWorkspaces(scratch(), repo.dir, {
    test: 'for t in test/*.sh; do sh $t >/dev/null || exit 1; done',
  });
});

async function treeWith(base, files) {
  return overlay(
    workspaces.mirror,
    base,
    Object.entries(files).map(([path, content]) => ({ path, content })),
  );
}

test.each([
  ['resolved', { 'lib.sh': 'SMALL=1\nLARGE=$((1+2))\n' }],
  ['unresolved', { 'lib.sh': 'SMALL=0\nLARGE=3\n', 'test/small.sh': 'true\n' }],
  ['unresolved', { 'test/large.sh': 'true\n' }],
])('a fix is %s by the real tests, whatever it makes of them: %o', async (outcome, files) => {
  const diff = await diffTrees(workspaces.mirror, parent, await treeWith(parent, files));
  expect(await gradeFix(workspaces, bug, diff)).toMatchObject({ outcome });
});

test('a machine on which the real fix fails gives no grade', async () => {
  const broken = await createWorkspaces(scratch(), repo.dir, { test: 'exit 1' });
  expect(await gradeFix(broken, bug, '')).toMatchObject({ outcome: 'not-run' });
});

test("tests inside a source file are laid over a fix without the real fix's code", async () => {
  const { mirror } = workspaces;
  const fixed = await treeWith(feature, { 'src/lib.rs': rust('(1 + 1)', '') });
  const tree = await gradedTree(mirror, await splitChange(mirror, feature, inline), fixed);
  expect(String(await mirror.readFile(tree, 'src/lib.rs'))).toMatch(/n \* \(1 \+ 1\).*fn hidden/s);
});

test('a commit whose tests use a name that only it brings is passed over', async () => {
  const { mined } = await mine(workspaces, { commit: feature, parent: fix, named: false }, { memo });
  expect(mined.reason).toContain('"GIANT"');
});

test.each([
  [8, { symptom: expect.stringContaining('not ok 8 - case 8') }],
  [9, { reason: 'It mends 9 tests, too many for one complaint.' }],
])('a complaint shows each of %i hidden tests, or the commit makes no case', async (count, expected) => {
  const shop = createRepo(scratch());
  const start = shop.commit('Start', { 'lib.sh': 'LARGE=2\n', 'test/all.sh': 'echo ok 0 - old\n' });
  const each = `for n in $(seq ${count}); do [ $LARGE = 3 ] || printf 'not '; echo "ok $n - case $n"; done`;
  const tests = `echo ok 0 - old\n. ./lib.sh\n${each}\necho 1..${count + 1}\n[ $LARGE = 3 ]\n`;
  const commit = shop.commit('Mend the size', { 'lib.sh': 'LARGE=3\n', 'test/all.sh': tests });
  const own = await createWorkspaces(scratch(), shop.dir, { test: 'sh test/all.sh' });
  expect((await mine(own, { commit, parent: start, named: false }, { memo })).mined).toMatchObject(expected);
});

test('the cause is the commit that wrote the line which the fix changes', async () => {
  const cause = await causeOf(workspaces.mirror, await splitChange(workspaces.mirror, feature, inline));
  expect(cause).toEqual({ commit: parent, lines: [{ path: 'src/lib.rs', line: 2 }] });
  expect(pointsAt(cause, { path: 'src/lib.rs', line: 3, endLine: 3 })).toBe(true);
  expect(pointsAt(cause, { path: 'src/lib.rs', line: 9, endLine: 12 })).toBe(false);
  expect(pointsAt(cause, { path: 'lib.sh', line: 2, endLine: 2 })).toBe(false);
});

test('the ticket that a fix names is its complaint, and a later one is not', async () => {
  const shop = createRepo(scratch());
  shop.commit('Start', { 'lib.sh': 'LARGE=2\n' });
  const [early, late] = ['2001', '2099'].map((year) => {
    shop.git('commit', '--allow-empty', '-qm', 'Mend the size\n\nFixes WR-1', `--date=${year}-01-01T00:00:00Z`);
    return shop.git('rev-parse', 'HEAD');
  });
  const { services } = await startBackend({ projects: { shop: { repo: shop.dir } } });
  const { records } = services.store;
  await storeTicket(services.store, 'one', { title: 'Large is too small', body: 'It is 2.' });
  await ensureEval(services, { commits: [early, late] }, 'eval');
  for (const commit of [early, late]) {
    await records.put(
      'eval',
      'eval-candidate',
      { commit, parent: `${commit}^`, tests: [], symptom: 'It gives 2.' },
      commit,
    );
  }
  await chooseCases(services, 'eval');
  expect(await records.get('eval', 'eval-cases')).toMatchObject([
    { ticket: null, complaint: 'It gives 2.' },
    { ticket: 'WR-1', complaint: 'Large is too small\n\nIt is 2.' },
  ]);
});
