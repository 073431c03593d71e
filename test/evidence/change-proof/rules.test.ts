import { createTwoFilesPatch } from 'diff';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  crashesOnLoad,
  missingCodeIn,
  withOtherValues,
  withoutFunctions,
} from '../../../src/evidence/change-proof/new-code.ts';
import { isTestMaterial, withOwnTests } from '../../../src/evidence/change-proof/split-change.ts';
import { productParts } from '../../../src/evidence/change-proof/take-away.ts';
import { forPerson, onlyAltersExpectations, withoutNamesakes } from '../../../src/evidence/change-proof/weigh-flags.ts';
import { parseDiff } from '../../../src/workspace/git/parse-diff.ts';

function change(path, before, after) {
  const patch = createTwoFilesPatch(`a/${path}`, `b/${path}`, before, after, undefined, undefined, { context: 1e6 });
  return parseDiff(`diff --git a/${path} b/${path}\n${patch.slice(patch.indexOf('--- '))}`)[0];
}

describe('the tests of a change', () => {
  test('include data beside them, but no source in a folder of fixtures', () => {
    const paths = ['golden/a.txt', 'src/__snapshots__/a.snap', 'pkg/testdata/a.go', 'src/fixtures/load.js', 'a.json'];
    expect(paths.map(isTestMaterial)).toEqual([true, true, true, false, false]);
  });

  const rust = (body, ...tests) =>
    `pub fn rate() -> u8 {\n    ${body}\n}\n\n#[cfg(test)]\nmod tests {\n    use super::*;\n${tests.map((name) => `\n    #[test]\n    fn ${name}() {}\n`).join('')}}\n`;
  const python = (body, example) =>
    `def rate():\n    """The rate.\n\n    >>> rate()\n    ${example}\n    """\n    return ${body}\n`;
  const documented = (body, example) => `/// \`\`\`\n/// assert_eq!(a::rate(), ${example});\n/// \`\`\`\n${rust(body)}`;

  test.each([
    ['a.rs', rust(1, 'old'), rust(2, 'old', 'fresh'), rust(1, 'old', 'fresh')],
    ['a.rs', rust(1, 'old'), rust(2, 'old'), null],
    ['a.rs', documented(1, 1), documented(2, 2), documented(1, 2)],
    ['a.py', python(1, 1), python(2, 2), python(1, 2)],
    ['a.py', python(1, 1), python(2, 1).replace('The rate', 'A rate'), null],
  ])('are lifted out of %s without the fix', (path, before, after, expected) => {
    expect(withOwnTests(change(path, before, after))).toBe(expected);
  });

  test('inside a source file, like its docs and version, are no part to take away', () => {
    const lines = (...args) => productParts(change(...args)).map(({ edit }) => edit.line);
    expect(lines('a.rs', rust(1, 'old'), rust(2, 'old', 'fresh'))).toEqual([2]);
    expect(lines('a.py', python(1, 1), python(2, 2))).toEqual([7]);
    const manifest = (own, other) => `{\n"version": "${own}",\n\n"left-pad": "${other}"\n}\n`;
    expect(lines('package.json', manifest('1.0.0', '1.0.0'), manifest('1.0.1-rc.1', '2.0.0'))).toEqual([4]);
  });
});

describe('new code', () => {
  test.each([
    ['a.js', 'function f(a = g()) {\n  work();\n}\n', 'g()) { if (true) return undefined;\n'],
    ['a.js', 'exports.f = (a) => a + 1;\n', '=> (true) ? undefined : a + 1'],
    [
      'a.ts',
      'class A {\n  async f(a: B): Promise<C> {\n    if (a) {\n    }\n  }\n}\n',
      'Promise<C> { if (true as boolean)',
    ],
    ['a.py', 'def f(a,\n      b):\n    """Doc."""\n    work()\n', '"""\n    return\n    work()'],
    ['a.go', 'func (s *S) F(a int) ([]int, error) {\n\twork()\n}\n', '{ if true { return *new([]int), *new(error) };'],
    ['a.go', 'func F() (n int, err error) {\n\twork()\n}\n', '{ if true { return  };'],
    ['a.rs', 'fn f(a: [u8; 2]) -> u8 {\n    1\n}\n#[test]\nfn t() {\n    f();\n}\n', 'u8 { if true { return Default'],
    [
      'A.java',
      'class A {\n  public A() {\n  }\n  public int f(int a) {\n    work();\n  }\n}\n',
      'a) { if (true) return 0;',
    ],
    ['a.rb', 'def f(a)\n  work\nend\n', 'def f(a)\nreturn if true\n'],
    ['a.php', 'function f($a): void\n{\n  work();\n}\n', '{ return;'],
    ['a.ex', 'def f(a) do\n  work()\nend\n', 'do\nif true, do: raise'],
  ])('in %s has its one function made to return at once', (path, source, expected) => {
    const found = withoutFunctions(change(path, '', source));
    expect(found.map(({ choices }) => choices[0])).toEqual([expect.stringContaining(expected)]);
  });

  test('that a file needs in order to load is not tested by that, unless the file asserts', () => {
    const results = { cases: [{ name: 'a.js', status: 'failed', unloaded: true }] };
    const crashes = (output, failed) =>
      crashesOnLoad({ run: { outcome: 'exited', exitCode: 1, output }, results }, failed);
    expect(crashes('TypeError: no rates', ['a.js'])).toBe(true);
    expect(crashes('TypeError: no rates', ['a.js', 'tax'])).toBe(false);
    expect(crashes('AssertionError: 1 == 2', ['a.js'])).toBe(false);
  });

  test('leaves a function alone of which only the signature is new', () => {
    expect(withoutFunctions(change('a.js', 'function f() {\n  g();\n}\n', 'function f(a) {\n  g();\n}\n'))).toEqual([]);
  });

  test('has each value changed, and nothing else', () => {
    const value = fc.oneof(fc.nat(), fc.boolean(), fc.stringMatching(/^[a-z ]*$/));
    fc.assert(
      fc.property(value, (given) => {
        const [{ choices }] = withOtherValues(change('a.json', '{\n}\n', `{\n"a": ${JSON.stringify(given)}\n}\n`));
        const { a } = JSON.parse(choices[0]);
        return typeof a === typeof given && a !== given;
      }),
    );
  });

  test.each([
    ["Error: Cannot find module './tax.js'", true],
    ['./a_test.go:3:2: undefined: Tax', true],
    ['TypeError: shop.tax is not a function', true],
    ["AttributeError: 'NoneType' object has no attribute 'total'", false],
    ['AssertionError: 1 == 2', false],
    ["Cannot find module 'optional'\nAssertionError: 1 == 2", false],
  ])('is missed by %j: %s', (output, expected) => {
    const usual = { output: "Cannot find module 'optional'" };
    expect(missingCodeIn({ output, exitCode: 1 }, usual, new Set(['tax'])) !== null).toBe(expected);
  });
});

describe("a person's change", () => {
  const CHECK = '  assert.equal(rate(), 1);\n';
  const suite = (body, more = '') => `test('rate', () => {\n${body}});\n\n// The end.\n${more}`;
  const NEW = "test('new', () => {\n  assert.equal(limit(), 5);\n});\n";

  test.each([
    ['another value', suite(CHECK.replace('1', '2')), true],
    ['an error in place of a value', suite('  assert.throws(rate);\n'), true],
    ['a looser check', suite('  assert.ok(rate() > 0);\n', NEW), false],
    ['a looser check with a strict message', suite("  assert.ok(rate(), 'is equal');\n"), false],
    ['a check that is gone', suite('', NEW), false],
    ['a check that is bypassed', suite(`  return;\n${CHECK.replace('1', '2')}`), false],
    ['only new lines', suite(`  if (off)\n${CHECK}`, NEW), false],
  ])('only alters expectations with %s: %s', (_, after, expected) => {
    expect(onlyAltersExpectations([change('test/a.js', suite(CHECK), after)])).toBe(expected);
  });

  test.each([
    ["const re = require('./re');", 0],
    ["const re = require('../test/re');", 1],
    ['from tests.helpers import load', 1],
  ])('is taken to import its tests by %s: %i', (line, count) => {
    const flags = [{ rule: 'reproduction-changes-source', level: 'review' }];
    expect(withoutNamesakes(flags, [change('a.js', '', `${line}\n`)])).toHaveLength(count);
  });

  test('may touch CI for another person to judge, but may add no secret', () => {
    const level = (rule) => forPerson({ rule, level: 'refuse', detail: '' }).level;
    expect(['protected-path', 'adds-secret', 'patches-assertions'].map(level)).toEqual(['review', 'refuse', 'refuse']);
  });
});
