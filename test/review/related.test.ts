import { createTwoFilesPatch } from 'diff';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { DIFF_TREE } from '../../src/review/code.ts';
import { findRelated } from '../../src/review/related/find-related.ts';
import { definitionsOf } from '../../src/review/related/outline.ts';
import { readAround } from '../../src/review/related/read-around.ts';
import { ignoreReindenting, wholeDiff } from '../../src/review/related/whole-diff.ts';
import { Mirror } from '../../src/workspace/git/mirror.ts';
import { parseDiff } from '../../src/workspace/git/parse-diff.ts';
import { createRepo } from '../support/repo.ts';
import { scratch } from '../support/scratch.ts';

/** For each language: how a function is written, with NAME and BODY to fill in, and a path for its tests. */
const LANGUAGES = {
  js: ['const NAME = async (\n  a,\n) => {\nBODY\n};', 'test/cart.js'],
  ts: ['class A {\n private NAME<T>(\n  a: T,\n ): number {\nBODY\n }\n}', 'cart.test.ts'],
  py: ['@cached\ndef NAME(\n    a,\n):\nBODY', 'tests/test_cart.py'],
  go: ['func (c *Cart) NAME(a int) (int, error) {\nBODY\n}', 'cart_test.go'],
  rs: ['pub fn NAME<T>(a: T) -> u32\nwhere\n    T: Copy,\n{\nBODY\n}', 'tests/cart.rs'],
  rb: ['def self.NAME(a)\n  a\nrescue KeyError\nBODY\nend', 'spec/cart_spec.rb'],
  ex: ['defmodule A do\n def NAME(a) do\nBODY\n end\nend', 'test/cart_test.exs'],
  erl: ['NAME(A) when A > 0 ->\nBODY', 'test/cart.erl'],
  java: [
    'class A {\n public static List<Item> NAME(int a,\n   int b) throws E {\nBODY\n }\n}',
    'src/test/CartTest.java',
  ],
  kt: ['fun NAME(a: Int): Int {\nBODY\n}', 'src/test/CartTest.kt'],
  php: ['class A\n{\n public function NAME($a)\n {\nBODY\n }\n}', 'tests/CartTest.php'],
  cs: ['class A\n{\n public int NAME(int a)\n {\nBODY\n }\n}', 'CartTests.cs'],
  cpp: ['int Cart::NAME(int a)\n{\n#ifdef A\nBODY\n#endif\n}', 'tests/cart.cpp'],
};

describe('the first message', async () => {
  const filler = Array.from({ length: 12 }, (_, at) => `    step(${at});`);
  const filesAt = (rate) =>
    Object.entries(LANGUAGES).flatMap(([ending, [shape, testPath]]) => {
      const write = (name, ...body) => `${shape.replace('NAME', name).replace('BODY', body.join('\n'))}\n`;
      const total = write('total', '    taxOf(a);', ...filler, `    rate(${rate});`, ...filler, '    last();');
      return [
        [`${ending}/cart.${ending}`, `${total}\n${write('apart', ...filler, '    unrelated();')}`],
        [`${ending}/tax.${ending}`, write('taxOf', '    levy();')],
        [`${ending}/till.${ending}`, write('charge', '    cart.total(1);')],
        [`${ending}/${testPath}`, write('adds', '    same(total(1), 2);')],
      ];
    });
  const repo = createRepo(scratch());
  const base = repo.commit('Add', Object.fromEntries(filesAt(1)));
  const head = repo.commit('Change', Object.fromEntries(filesAt(2)));
  const mirror = await Mirror.open(scratch(), repo.dir);
  await mirror.fetch();
  const code = { mirror, tree: head, files: parseDiff(await mirror.text([...DIFF_TREE, base, head])) };
  const read = (ending, limit) => readAround(code, [`${ending}/cart.${ending}`], (same) => same, limit);
  const textOf = (excerpts) =>
    excerpts.map(({ file, start, end }) => [file.path, ...file.lines.slice(start, end)].join('\n'));

  test.each(Object.keys(LANGUAGES))('has the function, its callee, its caller and its test: %s', async (ending) => {
    const { files, related } = await read(ending);
    const shown = files[0].hunks.flatMap(({ lines }) => lines.map(({ text }) => text)).join('\n');
    expect(shown).toMatch(/total.*taxOf.*rate\(2\).*last\(\)/s);
    expect(shown).not.toContain('unrelated');
    expect(textOf(related.definitions)).toContainEqual(expect.stringMatching(new RegExp(`^${ending}/tax.*levy`, 's')));
    // Languages that can call each other, such as Java and Kotlin, share their callers.
    const own = (excerpts) => textOf(excerpts).filter((text) => text.startsWith(`${ending}/`));
    expect(own(related.callers)).toEqual([expect.stringMatching(/charge.*cart\.total/s)]);
    expect(own(related.tests)).toEqual([expect.stringMatching(/adds.*same\(total/s)]);
  });

  test('names what its budget has no room for', async () => {
    const { related, leftOut } = await read('go', 10);
    expect(related).toEqual({ definitions: [], callers: [], tests: [] });
    expect(leftOut.sort()).toEqual(['go/cart.go:1', 'go/cart_test.go:1', 'go/tax.go:1', 'go/till.go:1']);
  });
});

test('uses that lie close together show no line twice', async () => {
  const repo = createRepo(scratch());
  const uses = Array.from({ length: 20 }, (_, at) => `x${at} = total(${at})\n`).join('');
  const commit = (rate) => repo.commit('Change', { 'cart.py': `def total(a):\n    return ${rate}\n`, 'till.py': uses });
  const [base, head] = [commit(1), commit(2)];
  const mirror = await Mirror.open(scratch(), repo.dir);
  await mirror.fetch();
  const code = { mirror, tree: head, files: parseDiff(await mirror.text([...DIFF_TREE, base, head])) };
  const { related } = await readAround(code, ['cart.py'], (same) => same);
  const shown = related.callers.flatMap(({ file, start, end }) => file.lines.slice(start, end));
  expect(shown.filter(Boolean)).toEqual(uses.trimEnd().split('\n'));
});

test('variables, words in a docstring and members of other classes bring in no namesakes', async () => {
  const code =
    `def total(a):\n    """The first\n    sum."""\n    index = levy(2)\n    return index\n\n` +
    ['first', 'index', 'levy'].map((name) => `def ${name}(a):\n    return a\n\n`).join('') +
    'def other(a):\n    return Tally.total(a)\n\ndef pay(a):\n    return total(a)\n';
  const own = { file: { path: 'cart.py', lines: code.split('\n') }, edited: [], removedNames: [] };
  own.file.definitions = definitionsOf(own.file.lines);
  const files = { defining: async () => [], holding: async () => [] };
  const { definitions, callers } = await findRelated(files, { ...own, functions: own.file.definitions.slice(0, 1) });
  const heads = (excerpts) => excerpts.map(({ file, start }) => file.lines[start]).sort();
  expect(heads(definitions)).toEqual(['def levy(a):', 'def total(a):']);
  expect(heads(callers)).toEqual(['def pay(a):']);
});

function folded(path, before, after) {
  const patch = createTwoFilesPatch('a/f', 'b/f', `${before.join('\n')}\n`, `${after.join('\n')}\n`);
  const [diff] = parseDiff(`diff --git a/f b/f\n${patch.replace(/^=+\n/, '')}`);
  return ignoreReindenting(path, wholeDiff(diff, after));
}

test.each([
  ['a.js', 'a();|b();', 'if (x) {|  a();|  b();|}', 'if (x) {|}'],
  ['a.js', 'a(" ");', '  a("  ");', '  a("  ");'],
  ['a.js', 'a(`|b|`);', '  a(`|  b|`);', '  b'],
  ['a.rb', 'a(<<TEXT)|b|TEXT', '  a(<<TEXT)|  b|TEXT', '  b'],
  ['a.py', 'if x:|  a()|  b()', 'if x:|    a()|    b()', ''],
  ['a.py', 'if x:|    a()|    b()', 'if x:|    a()|b()', 'b()'],
  ['a.py', 'a()', 'if x:|    a()', 'if x:|    a()'],
  ['a.yaml', 'a:|  b: 1', 'a:|b: 1', 'b: 1'],
  ['Makefile', 'a:|\tb', 'a:|  b', '  b'],
])('in %s, from %j to %j adds only %j', (path, before, after, added) => {
  const lines = folded(path, before.split('|'), after.split('|')).filter(({ kind }) => kind === 'added');
  expect(lines.map(({ text }) => text).join('|')).toBe(added);
});

const line = fc
  .tuple(fc.constantFrom('', '  ', '\t'), fc.constantFrom('a()', 'def b(', ') {', '}', '"', '# c', ''))
  .map((parts) => parts.join(''));
const source = fc.array(line, { minLength: 1, maxLength: 25 });

test('ignoring indentation hides nothing else, and keeps every line at its number', () => {
  const check = (path, before, after) => {
    const lines = folded(path, before, after);
    const now = lines.filter(({ kind }) => kind !== 'removed').map(({ newLine, text }) => [newLine, text]);
    expect(now).toEqual(after.map((text, at) => [at + 1, text]));
    const then = lines.filter(({ kind }) => kind !== 'added').map(({ text }) => text.trimStart());
    expect(then).toEqual(before.map((text) => text.trimStart()));
  };
  fc.assert(fc.property(fc.constantFrom('a.js', 'a.py'), source, source, check), { seed: 15 });
});

test('a definition lies within its file, around the line that names it', () => {
  const isSound = (lines) =>
    definitionsOf(lines).every(({ start, at, end }) => start >= 0 && start <= at && at < end && end <= lines.length);
  fc.assert(fc.property(source, isSound), { seed: 15 });
});
