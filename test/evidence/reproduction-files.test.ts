import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createRedactor } from '../../src/domain/redact.ts';
import { checksLacking, committedChecks } from '../../src/evidence/reproduction-files/committed.ts';
import { uncommittedFiles } from '../../src/evidence/reproduction-files/uncommitted.ts';
import { readWorkingTree } from '../../src/evidence/reproduction-files/working-tree.ts';
import { inlineTestsOf } from '../../src/workspace/ecosystems/ecosystems.ts';
import { overlay } from '../../src/workspace/git/trees.ts';
import { createRepo, writeFiles } from '../support/repo.ts';
import { scratch } from '../support/scratch.ts';
import { createWorkspaces } from '../support/workspaces.ts';

const rust = (body, tests = '') =>
  `pub fn total() -> u8 {\n    ${body}\n}\n\n#[cfg(test)]\nmod tests {\n    use super::*;\n\n    #[test]\n    fn one() {}\n${tests}}\n`;
const THREE = '\n    #[test]\n    fn three() {\n        assert_eq!(total(), 3, "}");\n    }\n';
const PICTURE = Buffer.from([0x89, 0, 0xff, 1]);

const repo = createRepo(scratch());
repo.commit('Start', {
  '.gitignore': 'local.json\n.env\n',
  'package.json': '{"scripts": {"test": "node --test", "bug": "node scripts/show.js"}}',
  'cart.js': '',
  mvnw: '#!/bin/sh\nexec mvn "$@"',
  'web/package.json': '{}',
  'py/shop.py': '',
  'py/tests/test_old.py': 'def test_one(): pass\n',
  'src/lib.rs': rust('1'),
});
writeFiles(repo.dir, {
  'cart.js': "require('./rounding');",
  'rounding.js': '',
  'notes.txt': '',
  'warroom.yaml': '',
  'scratch.js': '',
  '.env': 'A=1',
  'local.json': '{}',
  'big.csv': 'a'.repeat(600_000),
  'token.json': `{"token": "ghp_${'a1'.repeat(18)}"}`,
  'bug é.js': "require('./cart'); require('./rounding'); read('local.json'); read('token.json');",
  'scripts/show.js': "require('./lib/same');",
  'scripts/lib/same.js': '',
  'test/bug.test.js': "const { load } = require('./support/load');\ntest('three', () => load('order'));",
  'test/support/load.js': "exports.load = () => read(join(__dirname, '..', 'fixtures', 'tea.png'));",
  'test/fixtures/tea.png': PICTURE,
  'test/fixtures/order.json': '{}',
  'test/fixtures/other.json': '{}',
  'web/a.spec.js': "it('works')",
  'go/bug_test.go': 'func TestThree(t *testing.T) { want(t, "testdata/three.txt") }',
  'go/want_test.go': 'func want(t *testing.T) {}',
  'go/other_test.go': 'func TestOther(t *testing.T) {}',
  'go/testdata/three.txt': '3',
  'py/tests/test_old.py': 'def test_one(): pass\ndef test_three(cart): pass\n',
  'py/tests/test_other.py': 'def test_other(): three()\n',
  'py/conftest.py': 'def cart(): pass\n',
  'tests/x.rs': 'mod common;\n#[test]\nfn total() {}',
  'tests/common/mod.rs': '',
  'src/lib.rs': rust('2', THREE),
  'src/test/java/BugTest.java': 'class BugTest { @Test void a() { Carts.of(); } }',
  'src/test/java/Carts.java': 'class Carts {}',
  'src/test/java/OtherTest.java': 'class OtherTest { @Test void a() {} }',
});
const tree = await readWorkingTree(repo.dir);
const take = (command, more = {}) =>
  uncommittedFiles(tree, { command, dir: '', paths: [], redact: createRedactor({}), ...more });
const pathsOf = (files) => files.map(({ path }) => path).sort();
const JS = ['test/bug.test.js', 'test/fixtures/order.json', 'test/fixtures/tea.png', 'test/support/load.js'];

describe('of the files that are not committed', () => {
  test.each([
    ['go test -run TestThree ./...', ['go/bug_test.go', 'go/testdata/three.txt', 'go/want_test.go']],
    ["cd go && go test -run='^TestOther$/a' .", ['go/other_test.go']],
    ['cargo test --test x', ['tests/common/mod.rs', 'tests/x.rs']],
    ['cargo test three', ['src/lib.rs']],
    ['./mvnw -Dtest=OtherTest#a test', ['src/test/java/OtherTest.java']],
    ['pnpm --filter three test', [...JS, 'web/a.spec.js']],
    ['mvn -q test -Dtest=BugTest', ['src/test/java/BugTest.java', 'src/test/java/Carts.java']],
    ['.venv/bin/python -m pytest -k three', ['py/conftest.py', 'py/tests/test_old.py']],
    ['pytest py/tests/test_old.py::test_three', ['py/conftest.py', 'py/tests/test_old.py']],
    ['python3 -m unittest py.tests.test_old.Cart.test_three', ['py/conftest.py', 'py/tests/test_old.py']],
    ['npm test', [...JS, 'web/a.spec.js']],
    ['npm test -- --test-name-pattern=three', JS],
    ['node --test test/*.test.js > scratch.js', JS],
    ['pnpm vitest run bug', JS],
    ['yarn workspace shop jest -t three', JS],
    ['npx cross-env TZ=UTC nyc mocha --grep three', JS],
    ['coverage run -m pytest -k three', ['py/conftest.py', 'py/tests/test_old.py']],
    ['echo jest; pnpm add vitest', []],
    ['npm run bug', ['scripts/lib/same.js', 'scripts/show.js']],
    ["node './bug é.js'", ['bug é.js']],
    ['node --env-file .env cart.js big.csv', []],
  ])('%s takes what it needs', async (command, paths) => {
    expect(pathsOf((await take(command)).files)).toEqual(paths);
  });

  test('a command that runs in `dir` takes only what is there', async () => {
    expect(pathsOf((await take('npm test', { dir: 'web' })).files)).toEqual(['web/a.spec.js']);
  });

  test('those that stay behind and could matter are named, with the reason', async () => {
    const { leftOut } = await take("node './bug é.js'");
    const reasons = [
      /token\.json.*secret/,
      /local\.json.*ignores/,
      /cart\.js.*rounding\.js.*product/,
      /not seem to use/,
    ];
    expect(leftOut).toEqual(reasons.map((reason) => expect.stringMatching(reason)));
    for (const sentence of leftOut) expect(sentence).toContain('--repro-file');
    expect(leftOut.join()).not.toMatch(/notes\.txt|warroom\./);
  });

  test('a binary file arrives whole, and a Rust test without the edit beside it', async () => {
    const { mirror } = await createWorkspaces(scratch(), repo.dir);
    const { files, leftOut } = await take('npm test && cargo test three');
    const laid = await overlay(mirror, await mirror.resolve(), files);
    expect(await mirror.readFile(laid, 'test/fixtures/tea.png')).toEqual(PICTURE);
    expect(String(await mirror.readFile(laid, 'src/lib.rs'))).toBe(rust('1', THREE));
    expect(leftOut.join()).toMatch(/src\/lib\.rs[^.]*\. \w+ stays behind as a change to the product/);
  });

  test('--repro-file names more, from the working folder or the root', async () => {
    const more = { paths: ['fixtures/other.json', 'local.json'], workingFolder: `${repo.dir}/test` };
    expect(pathsOf((await take('true', more)).files)).toEqual(['local.json', 'test/fixtures/other.json']);
  });

  test.each([
    ['gone.js', /does not exist/],
    ['..', /outside/],
    ['.git/HEAD', /outside/],
    ['big.csv', /too large/],
    ['.env', /`copy`/],
    ['token.json', /secret/],
    ['test', /folder/],
    ['cart.js', /product/],
  ])('--repro-file %s is refused', async (path, message) => {
    await expect(take('true', { paths: [path] })).rejects.toThrow(message);
  });
});

describe('of the committed files', async () => {
  const history = createRepo(scratch());
  const old = history.commit('Start', { 'a_test.go': 'func TestOne() {}', 'src/lib.rs': 'pub fn total() {}\n' });
  const base = history.commit('More', {
    'cart.js': "require('./util')",
    'util.js': '',
    'cli.js': "require('./cart'); if (!process.argv[2]) process.exit(1);",
    'teas.js': "require('assert')(require('./cart'));",
    'scripts/teas.sh': '. scripts/common.sh\nnode cli.js 3 | grep -f scripts/want.txt',
    'scripts/common.sh': '',
    'scripts/show.js': "console.log(require('../cart').total(3));",
    'hack/teas/main.go': 'func main() { if shop.Total(3) != 15 { os.Exit(1) } }',
    'examples/tea.rs': 'fn main() { assert_eq!(shop::total(), 3); }',
    'scripts/want.txt': '',
    'a_test.go': 'func TestOne() {}\nfunc TestThree() {}',
    'src/lib.rs': rust('1', THREE),
  });
  const { mirror } = await createWorkspaces(scratch(), history.dir);

  test.each([
    ['node teas.js', ['teas.js']],
    ['node scripts/show | grep 15', ['scripts/show.js']],
    ['go run ./hack/teas', ['hack/teas/main.go']],
    ['cargo run --example tea', ['examples/tea.rs']],
    ['sh scripts/teas.sh', ['scripts/common.sh', 'scripts/teas.sh', 'scripts/want.txt']],
    ['node cli.js 3 | grep 15', []],
    ['go test -run TestThree ./...', ['a_test.go']],
    ['go test -run TestOne ./...', []],
    ['cargo test three', ['src/lib.rs']],
  ])('%s brings its own to an old commit, and no product code', async (command, paths) => {
    const checks = await committedChecks(mirror, base, { kind: 'command', command, files: [] });
    const files = await checksLacking(mirror, old, checks, false);
    expect(pathsOf(files)).toEqual(paths);
    expect(String(await mirror.readFile(await overlay(mirror, old, files), 'src/lib.rs'))).toMatch(
      /^pub fn total\(\) \{\}/,
    );
  });
});

test('Rust tests go into any version of a file once, and leave its code alone', () => {
  const { extract, insert, product } = inlineTestsOf('lib.rs');
  const tests = extract(rust('2', THREE), rust('1'), () => true);
  const items = [
    "fn a<'b>(c: &'b str) { '}'; }",
    '// }',
    'const D: [u8; 1] = [1];',
    'mod e { fn three() {} }',
    'use f::{g};',
  ];
  fc.assert(
    fc.property(fc.shuffledSubarray([...items, rust('r#"{"#')]), (parts) => {
      const source = `${parts.join('\n')}\n`;
      const once = insert(source, tests);
      expect([once.includes(THREE), insert(once, tests), product(once)]).toEqual([true, once, product(source)]);
    }),
  );
});
