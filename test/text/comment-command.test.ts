import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseCommentCommand } from '../../src/text/comment-command.ts';
import { exactFence } from '../../src/text/fences.ts';

test.each([
  ['@warroom investigate', 'investigate', ''],
  ['/Warroom: Investigate, it began on Tuesday', 'investigate', 'it began on Tuesday'],
  ['Thanks!\r\n\r\n@warroom please review', 'review', ''],
  ['> @warroom cancel\n\n@warroom prove.', 'prove', ''],
  ['```\n@warroom cancel\n```\n@warroom approve', 'approve', ''],
  ['@warroom approve: quantities are whole', 'approve', 'quantities are whole'],
  ['@warroom approve it, please!', 'approve', ''],
  ['@warroom approve\n\n> Waiting.\n>\n> <!-- warroom:note-1 -->', 'approve', ''],
  ['@warroom cancel - wrong ticket', 'cancel', 'wrong ticket'],
  ['@warroom dismiss It is meant.', 'dismiss', 'It is meant.'],
  ['@warroom approve if the tests pass', 'other', 'approve if the tests pass'],
  ['@warroom approve?', 'other', 'approve?'],
  ['@warroom cancel the timer', 'other', 'cancel the timer'],
  ['@warroom cancel.js has a typo', 'other', 'cancel.js has a typo'],
  ['@warroom reviewers are wrong', 'other', 'reviewers are wrong'],
  ['@warroom use\n```js\nround(x)\n```', 'other', 'use\n```js\nround(x)\n```'],
  ['@warroom\n\n    approve', 'other', 'approve'],
  ['@warroom', 'other', ''],
])('%j says %s', (body, name, words) => {
  expect(parseCommentCommand(body)).toEqual({ name, words });
});

test.each([
  'Say @warroom approve to ship it',
  '@warroom-fan approve',
  '`@warroom approve`',
  'Type `this:\n@warroom approve\n`',
  '    @warroom approve',
  '\t@warroom approve',
  '> They wrote:\n@warroom approve',
  '>>>\n\n@warroom approve\n\n>>>',
  '~~~\n@warroom approve',
  '<!--\n\n@warroom approve\n\n-->',
  '<blockquote><blockquote></blockquote>\n\n@warroom approve\n\n</blockquote>',
  '<PRE>\n@warroom approve',
  '@warroom approve\n\n<!-- warroom:proof -->\n',
  '@warroom approve\n\n`warroom:note-0123456789abcdef`',
  `@warroom approve\n${'x'.repeat(30_000)}\n<!-- warroom:proof -->`,
  `${'x'.repeat(20_000)}\n@warroom approve`,
])('comment %# is no command', (body) => {
  expect(parseCommentCommand(body)).toBeNull();
});

test('nothing that is quoted or fenced is a command, or hides the one above it', () => {
  const line = fc.constantFrom('@warroom approve', '/warroom cancel', '```', '~~~', '', '>', '>>>', '-->', '`', 'Hi');
  const property = fc.property(fc.array(line), (lines) => {
    for (const inert of [lines.map((one) => `> ${one}`).join('\n'), exactFence(lines.join('\n'))]) {
      expect(parseCommentCommand(inert)).toBeNull();
      expect(parseCommentCommand(`@warroom prove\n\n${inert}`).name).toBe('prove');
    }
  });
  fc.assert(property, { seed: 1 });
});
