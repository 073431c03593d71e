import fc from 'fast-check';
import { expect, test } from 'vitest';
import { code, fence, inline, prose, quote } from '../../src/render/markdown.ts';
import { forTerminal } from '../../src/render/terminal.ts';
import {
  CONTROL,
  HARMLESS_TAGS,
  HIDDEN,
  headingsIn,
  hostileText,
  outsideCode,
  REFERENCE,
  tagsIn,
  toHtml,
} from './hostile.ts';

test.each([
  ['prose', prose],
  ['inline', (text) => `- ${inline(text)} ${code('<b>')}`],
  ['code', code],
  ['fence', fence],
])('%s keeps any text as text', (_, render) => {
  fc.assert(
    fc.property(hostileText, (text) => {
      const markdown = render(text);
      const html = toHtml(`${markdown}\n\n## End`);
      expect(headingsIn(html)).toEqual(['End']);
      expect([...HARMLESS_TAGS, 'h2']).toEqual(expect.arrayContaining(tagsIn(html)));
      expect(outsideCode(html)).not.toMatch(REFERENCE);
      expect(html).not.toMatch(/href="javascript|>x<\/a>|class="language/);
      expect(markdown).not.toMatch(/^\/merge(\s|$)/m);
      expect(markdown).not.toMatch(HIDDEN);
    }),
    { numRuns: Number(process.env.RUNS ?? 300) },
  );
});

test('ordinary writing comes through unchanged', () => {
  const text = [
    'When `a<b && user.name === "@bob"` holds, snake_case_name (see C:\\temp) gives 2 * 3 <= 7.',
    '',
    '- mail ops@example.com',
    '  1. read https://example.com/a?b=1&c=2',
    '```',
    '# <b>kept</b>',
    '```',
  ].join('\n');
  expect(prose(text)).toBe(text);
});

const shown = (markdown) =>
  toHtml(markdown)
    .replace(/<[^>]*>/g, '')
    .replace(/&(lt|gt|quot|amp);/g, (_, name) => ({ lt: '<', gt: '>', quot: '"', amp: '&' })[name])
    .trimEnd();

test.each([
  '# Array<string> for @alice fixes #12 ![x](y)',
  'See pkg/__init__.py, __main__ and _private_ in f(*args, **kwargs)',
  'It matches src/**/*.ts, a*b*c and C:\\a\\_b\\ (@bob), not &amp; or `this',
  '/merge',
  '[ERR]: no',
  'Traceback (most recent call last):\n  File "a/__init__.py", line 3, in <module>\n    x = f(*a)  # @b #1\n        ^^^^^\nKeyError: \'<b>\'',
  'TypeError: no\n    at Object.<anonymous> (a.js:1:2)\n    at __run__ (b.js:3:4)',
  '$ make\n/merge\n* 1 failed',
])('%j reads as it was written', (text) => {
  expect(shown(prose(text))).toBe(text);
  expect(shown(quote(text)).trim()).toBe(text);
});

test('a pasted trace becomes a block, and the sentences around it do not', () => {
  const trace = 'panic: oh no\ngoroutine 1 [running]:\nmain.total()\n\t/app/cart.go:12 +0x1d\nexit status 2';
  expect(prose(`It dies like this:\n${trace}\nCan you look at it?`)).toBe(
    `It dies like this:\n\`\`\`\n${trace}\n\`\`\`\nCan you look at it?`,
  );
  const list = '- one\n  goes on\n\n    and on\n- **two**';
  expect(prose(list)).toBe(list);
});

test('a quoted diff copies exactly, whatever it mentions', () => {
  const diff = '--- a/x\n+++ b/x\n@@ -1 +1 @@\n-@old #1\n+\t@new [a]: <b>\n/merge';
  expect(shown(fence(diff))).toBe(diff);
});

test('characters that do not show are spelt out, and those of emoji and scripts stay', () => {
  expect(code('a\u202eb\u200b\x07\u{e0041}')).toBe('`a<U+202E>b<U+200B><U+0007><U+E0041>`');
  for (const text of ['👩‍👩‍👧 ❤️‍🔥', 'می‌خواهم']) expect(inline(text)).toBe(text);
});

test('terminal text loses whole escape sequences and keeps the words', () => {
  expect(forTerminal('\x1b[31mred\x1b[0m\r\n\x1b]8;;http://e.test\x07link\x1b]8;;\x07\tü')).toBe('red\nlink\tü');
  fc.assert(fc.property(fc.string({ unit: 'binary' }), (text) => !CONTROL.test(forTerminal(text))));
});
