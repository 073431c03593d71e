import { execFileSync, spawn } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratch } from '../support/scratch.ts';

// The programs do not exist, and each test catches the error as the product would: only the guard can fail it.
const absent = (name) => join(scratch(), name);

test.fails.each([
  ['Temporal', absent('temporal'), ['--version']],
  ['Temporal through a shell', absent('sh'), ['-c', '"$@"', 'sh', 'mine', 'server', 'start-dev']],
  ['PostgreSQL', absent('postgres'), ['-D', 'data']],
  ['Chromium', absent('chromium-browser'), ['--headless']],
  ["the doctors' browser", absent('bwrap'), ['node', 'src/workspace/browser/driver-main.ts']],
  ['warroom', absent('node'), ['bin/warroom.js', 'serve']],
])('a unit test that starts %s fails', (_, program, args) => {
  try {
    spawn(program, args).on('error', () => {});
  } catch {}
});

test.fails('so does one that waits for the program', () => {
  expect(() => execFileSync(absent('initdb'))).toThrow();
});

test('other programs run, whatever their arguments say', () => {
  expect(String(execFileSync('echo', ['temporal', 'postgres', 'chromium']))).toBe('temporal postgres chromium\n');
});
