import fc from 'fast-check';
import { expect, test } from 'vitest';
import { UsageError } from '../../src/domain/errors.ts';
import { parseComplaint } from '../../src/text/complaint.ts';

const read = (text) => parseComplaint(text, 'a.md');

test.each([
  'ticket: WR-12\n',
  'Ticket: WR-12\n---',
  '—\nticket: WR-12\n—',
  '--\nticket: WR-12\n—-',
  ' ---\n ticket: WR-12\n ---',
  '+++\nticket = "WR-12"\n+++',
  '---\nticket: “WR–12”\n---',
  '---\nticket: `WR-12` # the cart\n---',
  '---\nticket: [[WR-12]]\n---',
  '---\nticket: [WR-12](https://tracker.test/WR-12)\n---',
  '---\ntags:\n  - cart\n\nticket: WR-12\nproject: none\n---',
])('%j names the ticket', (head) => {
  expect(read(`${head}\nThe total is wrong\n`)).toEqual({ ticket: 'WR-12', complaint: 'The total is wrong' });
});

test.each(['Ticket: sales fail on 2 pages', 'Project: Apollo\n\nIt fails', '--\nIt fails\n--'])(
  '%j is prose',
  (text) => {
    expect(read(text)).toEqual({ complaint: text });
  },
);

test.each(['ticket: WR-1, WR-2\n---', 'ticket: [WR-1, WR-2]\n---', 'ticket: #1\n\nIt fails\n\n---'])(
  '%j is refused, not guessed at',
  (rest) => expect(() => read(`---\n${rest}\nMore`)).toThrow('a.md has more than one value for "ticket"'),
);

test('prose loses what pasting added, and a code block keeps every character', () => {
  const block = '```repro\ngrep "cafe\u0301\u00A0" \\\n  a.txt \n```';
  const text = `---\nTitle: Wrong \n---\n\u001b[32mThe\u00A0cafe\u0301\u001b[0m  \n\n${block}\n`;
  expect(read(text).complaint).toBe(`Wrong\n\nThe café\n\n${block}`);
});

test('any text is read or refused, and spaces at the ends of lines change nothing', () => {
  const line = fc.constantFrom('', '---', '—', '+++', 'ticket: WR-1', 'ticket = 2', 'title: [', 'project:', 'Prose');
  const outcome = (lines, end) => {
    try {
      return read(lines.join(`${end}\n`));
    } catch (error) {
      expect(error).toBeInstanceOf(UsageError);
      return error.message;
    }
  };
  fc.assert(fc.property(fc.array(line), (lines) => void expect(outcome(lines, ' \t')).toEqual(outcome(lines, ''))));
});
