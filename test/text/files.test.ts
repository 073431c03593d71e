import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { stringify } from 'yaml';
import { UsageError } from '../../src/domain/errors.ts';
import { writeAtomically } from '../../src/store/shared/write-atomically.ts';
import { decodeText } from '../../src/text/decode-text.ts';
import { splitFrontMatter } from '../../src/text/front-matter.ts';
import { readUserText } from '../../src/text/read-user-text.ts';
import { scratch } from '../support/scratch.ts';

const encodings = {
  'UTF-8': (text) => Buffer.from(text),
  'UTF-16LE': (text) => Buffer.from(text, 'utf16le'),
  'UTF-16BE': (text) => Buffer.from(text, 'utf16le').swap16(),
};

describe('decodeText', () => {
  const word = fc.string({ unit: fc.constantFrom(...'abcXYZ09:#é€ß日本語Ж😀'), minLength: 1, maxLength: 6 });
  const prose = fc
    .array(fc.tuple(word, word), { minLength: 1 })
    .map((lines) => lines.map((l) => `${l.join(' ')}\n`).join(''));

  test.each(Object.keys(encodings))('reads %s with or without a mark, with any line ends', (name) => {
    fc.assert(
      fc.property(prose, fc.constantFrom('', '\uFEFF'), fc.constantFrom('\n', '\r\n', '\r'), (text, mark, end) => {
        expect(decodeText(encodings[name](mark + text.replaceAll('\n', end)))).toBe(text);
      }),
    );
  });

  test('reads Windows-1252, including what Latin-1 lacks', () => {
    expect(decodeText(Buffer.from('\x93caf\xe9\x94 \x96 5\x80', 'latin1'))).toBe('“café” – 5€');
  });

  test('reads UTF-8 with a stray Windows-1252 byte or NUL', () => {
    const bytes = Buffer.concat([
      Buffer.from('größer than the rest of the long list in the '),
      Buffer.from('caf\xe9\0', 'latin1'),
    ]);
    expect(decodeText(bytes)).toBe('größer than the rest of the long list in the café');
  });

  test.each([
    ['GBK', 'b4edcef3'],
    ['Shift JIS', '834a815b836782cc83478389815b'],
    ['Windows-1251', 'eef8e8e1eae0'],
  ])('refuses to misread %s', (_, hex) => {
    expect(() => decodeText(Buffer.from(hex, 'hex'), 'bug.md')).toThrow('bug.md is in a code page other than');
  });

  test('keeps the colour codes of a terminal log', () => {
    expect(decodeText(Buffer.from('\x1b[31mFAIL\x1b[0m'))).toBe('\x1b[31mFAIL\x1b[0m');
  });
});

describe('readUserText', () => {
  test.each([
    ['does not exist', null],
    ['is not a text file', Buffer.from('89504e470d0a1a0a0000000d494844520000000100000001', 'hex')],
    ['is larger than 10 MiB', Buffer.alloc(10 * 1024 * 1024 + 1, 'a')],
  ])('names a file that %s', async (problem, content) => {
    const path = join(scratch(), 'bug.md');
    if (content) writeFileSync(path, content);
    const error = await readUserText(path).catch((caught) => caught);
    expect(error).toBeInstanceOf(UsageError);
    expect(error.message).toContain(`${path} ${problem}: `);
  });

  test('refuses a folder', () => expect(readUserText(scratch())).rejects.toThrow('is a folder'));
});

describe('splitFrontMatter', () => {
  test.each([
    ['none', 'Just text\n', {}, 'Just text\n'],
    ['an empty one', '---\n---\nBody', {}, 'Body'],
    ['blank lines and padded fences', '\n--- \nticket: 7\n---  \n\nBody', { ticket: 7 }, 'Body'],
    ['a mark and CRLF', '\uFEFF---\r\nticket: 7\r\n---\r\nBody\r\n', { ticket: 7 }, 'Body\n'],
    ['unquoted colons', '---\nd: Use when: x\nt:\n  - a\n---\nB', { d: 'Use when: x', t: ['a'] }, 'B'],
    ['no space after the colon', '---\nticket:ENG-7\n---\nB', { ticket: 'ENG-7' }, 'B'],
    [
      'issue numbers',
      '---\nticket: #12\ntitle: Fix #3 now\nn: 1 # why\n---\n',
      { ticket: '#12', title: 'Fix #3 now', n: 1 },
      '',
    ],
    ['tabs', '---\nt:\n\t- a\n---\nB', { t: ['a'] }, 'B'],
    ['no closing fence', '---\nticket: 7\n\nBody', { ticket: 7 }, 'Body'],
    ['a rule in the body', '---\na: 1\n---\nOne\n---\nTwo', { a: 1 }, 'One\n---\nTwo'],
    ['prose between rules', '---\nIt broke.\n---\nMore', {}, '---\nIt broke.\n---\nMore'],
    ['a heading between rules', '---\n# It broke\n---\nMore', {}, '---\n# It broke\n---\nMore'],
  ])('reads %s', (_, text, data, body) => expect(splitFrontMatter(text)).toEqual({ data, body }));

  test('reads back whatever a YAML writer wrote', () => {
    const fields = fc.dictionary(
      fc.stringMatching(/^[a-z]{1,8}$/),
      fc.oneof(fc.string(), fc.integer(), fc.array(fc.string())),
    );
    fc.assert(
      fc.property(fields, fc.string(), (data, body) => {
        expect(splitFrontMatter(`---\n${stringify(data)}---\n${body}`)).toEqual({ data, body });
      }),
    );
  });

  test('on any input, the body is the end of the text', () => {
    const pieces = fc.constantFrom('---', '\n', 'a:', ' ', '*x', '[', '"', '#1', '- ', '\t', 'word', '...');
    fc.assert(
      fc.property(fc.array(pieces, { maxLength: 30 }), (parts) => {
        const text = `---\n${parts.join('')}`;
        expect(text.endsWith(splitFrontMatter(text).body)).toBe(true);
      }),
    );
  });
});

test('writeAtomically leaves one whole file after racing writers', async () => {
  const dir = join(scratch(), 'new');
  const path = join(dir, 'doc.md');
  const contents = ['a', 'b', 'c'].map((letter) => letter.repeat(1_000_000));
  await Promise.all(contents.map((content) => writeAtomically(path, content, { mode: 0o600 })));
  expect(contents.includes(readFileSync(path, 'utf8'))).toBe(true);
  expect(readdirSync(dir)).toEqual(['doc.md']);
  expect(statSync(path).mode & 0o777).toBe(0o600);
});
