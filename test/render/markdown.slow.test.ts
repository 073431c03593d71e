import fc from 'fast-check';
import { expect, test } from 'vitest';
import { code, fence, inline, prose } from '../../src/render/markdown.ts';
import { forTerminal } from '../../src/render/terminal.ts';
import { CONTROL, HARMLESS_TAGS, headingsIn, hostileText, outsideCode, REFERENCE, tagsIn, toHtml } from './hostile.ts';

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
      expect(markdown).not.toMatch(CONTROL);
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

test('markup is defused without a visible change', () => {
  const text = '# Array<string> for @alice fixes #12 ![x](y)';
  expect(prose(text).replaceAll('\u200b', '')).toBe(text);
});

test('terminal text loses whole escape sequences and keeps the words', () => {
  expect(forTerminal('\x1b[31mred\x1b[0m\r\n\x1b]8;;http://e.test\x07link\x1b]8;;\x07\tü')).toBe('red\nlink\tü');
  fc.assert(fc.property(fc.string({ unit: 'binary' }), (text) => !CONTROL.test(forTerminal(text))));
});
