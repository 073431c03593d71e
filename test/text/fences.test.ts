import fc from 'fast-check';
import { expect, test } from 'vitest';
import { splitFences } from '../../src/text/fences.ts';

const line = fc.constantFrom('```', '````', '~~~', '  ```', '```sh', '``` a`b', '\t```', 'text', '', '  x ');
const linesOf = (block) =>
  block.kind === 'line'
    ? [block.text]
    : [block.opener, ...block.lines, ...(block.closer === null ? [] : [block.closer])];

test('the blocks hold every line once, and only the last can be left open', () => {
  fc.assert(
    fc.property(fc.array(line, { minLength: 1 }), fc.boolean(), (lines, typed) => {
      const blocks = splitFences(lines.join('\n'), { typed });
      expect(blocks.flatMap(linesOf)).toEqual(lines);
      expect(blocks.slice(0, -1).filter(({ closer }) => closer === null)).toEqual([]);
    }),
  );
});

test('an indented closer is content, unless a person typed it', () => {
  const text = '```diff\n ```\n```';
  expect(splitFences(text)).toMatchObject([{ info: 'diff', lines: [' ```'], closer: '```' }]);
  expect(splitFences(text, { typed: true })[0]).toMatchObject({ lines: [], closer: ' ```' });
});
