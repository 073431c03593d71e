import fc from 'fast-check';
import { expect, it } from 'vitest';
import { soundnessOf } from '../../../src/evidence/regression/revert/soundness.ts';

/** Reads a diff in which `+` and `-` are the edits chosen, and `p` and `m` the additions and removals left out. */
function isSound(...diff) {
  const [lines, edits, chosen] = [[], [], []];
  for (const row of diff) {
    const [mark, text] = [row[0], `${row.slice(1)}\n`];
    const start = lines.length;
    if (!'+p'.includes(mark)) lines.push(text);
    if (mark !== ' ') edits.push({ start, end: lines.length, items: start === lines.length ? [text] : [] });
    if ('+-'.includes(mark)) chosen.push(edits.at(-1));
  }
  return soundnessOf(lines, edits)(chosen);
}

it.each([
  ['a whole guard', true, [' f() {', '+  if (!a) {', '+    return', '+  }', 'p  log()', '   go()', ' }']],
  ['a return without its if', false, [' f() {', 'p  if (!a) {', '+    return', 'p  }', '   go()', ' }']],
  ['an emptied block', false, [' f() {', 'm  if (a) {', '-    throw e', 'm  }', '   go()', ' }']],
  ['one statement of a block', true, [' f() {', 'm  if (a) {', '-    one()', 'm    two()', 'm  }', '   go()', ' }']],
  ['two blocks run together', false, ['mif (a) {', 'm  one()', '-}', '-if (b) {', 'm  two()', 'm}']],
  ['a body left to the block above', false, [' if a:', '   one()', '-if b:', 'm  two()']],
  [
    'a name that is still used',
    false,
    [' f() {', '-  const z = 1', 'm  use(z)', '   go()', ' }', ' g() {', '   const z = 2', ' }'],
  ],
  ['a name that goes with its use', true, [' f() {', '-  const z = 1', '-  use(z)', '   go(a.z)', ' }']],
  ['a use without its definition', false, [' def f():', 'p  z = 1', '+  use(z)', '   go()']],
  ['a parameter no longer reassigned', true, [' def f(z):', '-  z = tuple(z)', '   go(z)']],
])('%s is sound: %s', (_, sound, diff) => {
  expect(isSound(...diff)).toBe(sound);
});

it('finds nothing wrong with code as it is, whatever the edits left out', () => {
  const row = fc.tuple(
    fc.constantFrom(' ', 'p', 'm'),
    fc.constantFrom('', '  ', '    '),
    fc.constantFrom('if (a) {', '}', 'go(a)', '', '// x'),
  );
  fc.assert(fc.property(fc.array(row), (rows) => isSound(...rows.map((parts) => parts.join('')))));
});
