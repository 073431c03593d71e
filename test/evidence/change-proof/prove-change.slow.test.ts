import { describe, expect, test } from 'vitest';
import { holds } from '../../../src/domain/change-proof.ts';
import { proveChange } from '../../../src/evidence/change-proof/prove-change.ts';
import { createRepo } from '../../support/repo.ts';
import { scratch } from '../../support/scratch.ts';
import { createWorkspaces } from '../../support/workspaces.ts';

async function project(files, command) {
  const repo = createRepo(scratch());
  const base = repo.commit('Start', files);
  const workspaces = await createWorkspaces(scratch(), repo.dir, { test: command });
  const known = new Map();
  const remember = async (key, compute) =>
    JSON.parse(known.get(key) ?? known.set(key, JSON.stringify(await compute())).get(key));
  return async (changes, more) => {
    repo.git('switch', '-qC', 'change', base);
    const head = repo.commit('Change', changes);
    await workspaces.mirror.fetch();
    return proveChange(
      workspaces,
      { base, head: await workspaces.mirror.resolve(head), ...more },
      { memo: { remember } },
    );
  };
}
const flagsOf = ({ flags }) => flags.map(({ rule, level }) => `${rule} ${level}`);

// In shell, because it starts many times faster than Node. Its suite is red already.
const PRICE = 'rate=1\n\nlimit=5\n\nversion=1.0.0\n';
const FIXED = PRICE.replace('rate=1', 'rate=2');
const CASES = 'assert_equal limit $limit 5\nassert_equal old 1 2\n';
const WITH_TEST = { 'test/cases.sh': `${CASES}assert_equal rate $rate 2\n` };
const RUNNER = `. ./price.sh
n=0
assert_equal() { n=$((n+1)); [ "$2" = "$3" ] && echo ok $n $1 || echo not ok $n $1; }
assert_ok() { assert_equal $1 1 1; }
echo TAP version 13
. test/cases.sh
echo 1..$n
exit 1
`;

describe('a change to code that exists', async () => {
  const prove = await project({ 'price.sh': PRICE, 'test/run.sh': RUNNER, 'test/cases.sh': CASES }, 'sh test/run.sh');

  test('is proven by its test, whatever it does to docs and the version', async () => {
    const proof = await prove({ ...WITH_TEST, 'price.sh': FIXED.replace('1.0.0', '1.0.1'), 'CHANGELOG.md': 'Rate.\n' });
    expect(proof).toMatchObject({ outcome: 'proven', failsBefore: true, passesAfter: true, flags: [], unneeded: [] });
    expect(proof.changedTests).toEqual({ files: ['test/cases.sh'], onBase: 'fail', names: ['rate'] });
  });

  test('is proven by a test that only crashes the red suite', async () => {
    const cases = `assert_equal old 1 2\n[ $rate = 2 ] || exit 1\nassert_equal limit $limit 5\n`;
    expect(await prove({ 'price.sh': FIXED, 'test/cases.sh': cases })).toMatchObject({ outcome: 'proven' });
  });

  test('fails with its fix taken out, and is unproven with its test taken out', async () => {
    expect(await prove(WITH_TEST)).toMatchObject({ outcome: 'failed', passesAfter: false });
    expect(await prove({ 'price.sh': FIXED })).toMatchObject({ outcome: 'unproven', failsBefore: null });
  });

  test('is not proven by a test that passes on both sides, or that never runs', async () => {
    const idle = await prove({ 'price.sh': FIXED, 'test/cases.sh': `${CASES}assert_equal same 1 1\n` });
    expect(idle).toMatchObject({ outcome: 'failed', failsBefore: false, changedTests: { onBase: 'pass' } });
    const unreached = await prove({ 'price.sh': FIXED, 'test/other.sh': 'assert_equal rate $rate 2\n' });
    expect(unreached).toMatchObject({ outcome: 'unproven', changedTests: { onBase: 'not-run' } });
  });

  test('has its unneeded part named, and may break no other test', async () => {
    const padded = await prove({ ...WITH_TEST, 'price.sh': `${FIXED}admin=all\n` });
    expect(padded).toMatchObject({ outcome: 'proven', unneeded: ['price.sh:6'] });
    expect(holds(padded)).toBe(false);
    const breaking = await prove({ ...WITH_TEST, 'price.sh': FIXED.replace('5', '6') });
    expect(breaking).toMatchObject({ outcome: 'breaks-tests', tests: { newFailures: ['limit'] } });
  });

  test('may alter what a test expects, but not loosen it', async () => {
    const altered = await prove({ 'price.sh': PRICE.replace('5', '6'), 'test/cases.sh': CASES.replace('5', '6') });
    expect(flagsOf(altered)).toContain('rewrites-tests note');
    expect(holds(altered)).toBe(true);
    const loosened = WITH_TEST['test/cases.sh'].replace('assert_equal limit $limit 5', 'assert_ok limit $limit');
    const cheat = await prove({ 'price.sh': FIXED.replace('5', '6'), 'test/cases.sh': loosened });
    expect(flagsOf(cheat)).toContain('rewrites-tests review');
  });

  test('is proven by a reproduction whose script it brings', async () => {
    const proof = await prove(
      { 'price.sh': FIXED, 'repro.sh': '. ./price.sh\n[ $rate = 2 ]\n' },
      { repro: 'sh repro.sh' },
    );
    expect(proof).toMatchObject({ outcome: 'proven', flags: [], reproRuns: 7 });
  });
});

describe('new code', async () => {
  const prove = await project({ 'test/all.js': '' }, 'node test/all.js');
  const TAX = 'function tax(cents) {\n  return cents / 5;\n}\nmodule.exports = { tax };\n';
  const IMPORT = "const { tax } = require('../tax.js');\n";

  test('is proven by a test that fails once the code does nothing', async () => {
    const proof = await prove({ 'tax.js': TAX, 'test/all.js': `${IMPORT}require('assert').equal(tax(10), 2);\n` });
    expect(proof).toMatchObject({ outcome: 'proven', flags: [], changedTests: { onBase: 'cannot-load' } });
  });

  test('is not proven by a test that only imports and calls it', async () => {
    const proof = await prove({ 'tax.js': TAX, 'test/all.js': `${IMPORT}tax(10);\n` });
    expect(proof).toMatchObject({
      outcome: 'unproven',
      unneeded: ['tax.js:1'],
      changedTests: { onBase: 'cannot-load' },
    });
  });
});
