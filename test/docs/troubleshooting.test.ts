import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseSync, Visitor } from 'oxc-parser';
import { expect, test } from 'vitest';
import { packageRoot } from '../../src/services/package-root.ts';

const read = (...path) => readFileSync(join(packageRoot(), ...path), 'utf8');

const sources = readdirSync(join(packageRoot(), 'src'), { recursive: true })
  .filter((name) => name.endsWith('.ts'))
  .map((name) => read('src', name));

/** An entry is a list item whose first line quotes its messages. */
const entries = read('docs/troubleshooting.md').match(/^- .*/gm);
const messagesOf = (entry) => [...entry.matchAll(/`([^`]+)`/g)].map(([, message]) => message);

/** The strings of a file, with `…` for what a template fills in. A comment prints nothing, so it does not count. */
function stringsOf(source) {
  const strings = [];
  new Visitor({
    Literal: ({ value }) => strings.push(String(value)),
    TemplateLiteral: ({ quasis }) => strings.push(quasis.map(({ value }) => value.cooked).join('…')),
  }).visit(parseSync('source.ts', source).program);
  return strings;
}

function isPrinted(message, candidates = sources) {
  const parts = message.split('…');
  const pattern = new RegExp(parts.map((part) => part.replace(/[^\w ]/g, '\\$&')).join('.+'));
  return candidates
    .filter((source) => parts.every((part) => source.includes(part)))
    .some((source) => stringsOf(source).some((string) => pattern.test(string)));
}

test('every entry of the troubleshooting page starts with a message', () => {
  expect(entries.length).toBeGreaterThan(10);
  expect(entries.filter((entry) => !/^- `[^`]+`( or `[^`]+`)*$/.test(entry))).toEqual([]);
});

test('every message that the troubleshooting page quotes is a string in src/', () => {
  expect(entries.flatMap(messagesOf).filter((message) => !isPrinted(message))).toEqual([]);
});

test.each([
  [`fail(\`Port \${port} is busy.\`);`, true],
  [`fail(\`Port \${port} is taken.\`);`, false],
  ['// Port 80 is busy.', false],
  ["fail('Port 80 is free.', 'The disk is busy.');", false],
])('whether %s prints "Port … is busy." is %s', (source, expected) => {
  expect(isPrinted('Port … is busy.', [source])).toBe(expected);
});
