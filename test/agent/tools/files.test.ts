import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { replaceText } from '../../../src/agent/tools/replace.ts';
import { confine } from '../../../src/workspace/confine.ts';
import { createRepo, writeFiles } from '../../support/repo.ts';
import { scratch } from '../../support/scratch.ts';
import { openToolbox } from './harness.ts';

const outside = scratch();

const repo = createRepo(scratch());
repo.commit('Commit a built file', { 'dist/kept.js': 'tracked needle\n' });
repo.commit('Start', {
  '.gitignore': 'dist\n',
  'src/cart.js': 'export function total(items) {\n  return 0;\n}\n',
  'src/long.txt': Array.from({ length: 2000 }, (_, index) => `line number ${index + 1}\n`).join(''),
  'moved/note.txt': 'inside\n',
  'logo.png': Buffer.from([137, 0, 1]),
  '.env': 'HIDDEN=1\n',
  'deep/er/.ENV.local': 'HIDDEN=2\n',
  '.envs/prod': 'HIDDEN=3\n',
});
const box = await openToolbox(repo);
writeFiles(outside, { 'note.txt': 'HIDDEN=4\n' });
writeFiles(box.root, { 'dist/built.js': 'ignored needle\n' });
rmSync(join(box.root, 'moved'), { recursive: true });
const links = {
  moved: outside,
  dangling: join(outside, 'new'),
  settings: '.env',
  hop: 'settings',
  loop: 'loop',
  lib: 'src',
};
for (const [name, target] of Object.entries(links)) symlinkSync(target, join(box.root, name));

describe('read_file', () => {
  test('numbers the lines of a range, by a relative, an absolute or a linked path', async () => {
    for (const path of ['src/cart.js', join(box.root, 'src/cart.js'), 'lib/cart.js']) {
      expect(await box.ok('read_file', { path, start_line: 2, end_line: 2 })).toBe('2\t  return 0;\n[Lines 2-2 of 3.]');
    }
  });

  test('pages a long file by lines', async () => {
    const [, next] = /start_line (\d+)/.exec(await box.ok('read_file', { path: 'src/long.txt' }));
    const page = await box.ok('read_file', { path: 'src/long.txt', start_line: Number(next) });
    expect(page.startsWith(`${next}\tline number ${next}\n`)).toBe(true);
    expect(box.saved).toEqual([]);
  });

  test('says what to do about a path that is no text file', async () => {
    execFileSync('mkfifo', [join(box.root, 'pipe')]);
    expect(await box.refused('read_file', { path: 'pipe' })).toContain('not a file');
    expect(await box.refused('read_file', { path: 'src' })).toContain('list_files');
    expect(await box.refused('read_file', { path: 'nope.js' })).toContain('list_files or search');
    expect(await box.refused('read_file', { path: 'logo.png' })).toContain('binary');
    expect(await box.refused('read_file', { path: 'src/cart.js', start_line: 9 })).toContain('only 3 lines');
  });
});

describe('confinement', () => {
  test.each([
    ['../index', 'outside'],
    [join(outside, 'note.txt'), 'outside'],
    ['moved/note.txt', 'outside'],
    ['dangling', 'outside'],
    ['loop', 'loop'],
    ['.git', '.git'],
    ['src/.GIT/config', '.git'],
    ['.env', 'secrets'],
    ['src/../deep/er/.ENV.local', 'secrets'],
    ['.envs/prod', 'secrets'],
    ['hop', 'secrets'],
  ])('every file tool refuses %s', async (path, why) => {
    expect(await box.refused('read_file', { path })).toContain(why);
    expect(await box.refused('write_file', { path, content: 'x' })).toContain(why);
    expect(await box.refused('edit_file', { path, old_string: 'H', new_string: 'x' })).toContain(why);
    expect(await box.refused('search', { path, pattern: 'H' })).toContain(why);
    expect(await box.refused('list_files', { path })).toContain(why);
    expect(readdirSync(outside)).toEqual(['note.txt']);
  });

  test('search and list pass over .env files and links', async () => {
    for (const scope of [{}, { include_ignored: true }, { glob: 'moved/*' }, { glob: '.env*' }]) {
      expect(await box.ok('search', { pattern: 'HIDDEN', ...scope })).toMatch(/^No matches/);
      expect(await box.ok('list_files', scope)).not.toMatch(/\.env/i);
    }
  });

  test('a path that is accepted lies in the workspace, and names no link and nothing off limits', async () => {
    const part = fc.constantFrom('..', '.', '', 'src', 'lib', 'moved', 'hop', 'dangling', '.Env', '.git', 'x');
    await fc.assert(
      fc.asyncProperty(fc.array(part, { maxLength: 5 }), async (parts) => {
        const place = await confine(box.root, parts.join('/')).catch(() => null);
        if (!place) return;
        expect(`${place.absolute}/`.startsWith(`${box.root}/`)).toBe(true);
        expect(place.relative).not.toMatch(/^(lib|moved|hop|dangling)|\.env|\.git|\.\./i);
      }),
    );
  });
});

describe('search and list_files', () => {
  test('see new and edited files', async () => {
    await box.ok('write_file', { path: 'new/a [1].js', content: 'one\nfresh(1)\n' });
    await box.ok('edit_file', { path: 'new/a [1].js', old_string: '(1)', new_string: '(22)' });
    expect(await box.ok('search', { pattern: 'FRESH\\(\\d+', ignore_case: true })).toBe('new/a [1].js:2:fresh(22)');
    expect(await box.ok('search', { pattern: 'fresh(', literal: true, context_lines: 1 })).toContain('-1-one');
    expect(await box.ok('list_files', { glob: '*.js' })).toBe('dist/kept.js\nnew/a [1].js\nsrc/cart.js');
  });

  test('search takes in committed files that are ignored, and others on request', async () => {
    expect(await box.ok('search', { pattern: 'needle' })).toBe('dist/kept.js:1:tracked needle');
    expect(await box.ok('search', { pattern: 'needle', include_ignored: true })).toContain('dist/built.js');
  });

  test('a pattern is never an option, and a bad one gets advice', async () => {
    expect(await box.ok('search', { pattern: '--version' })).toMatch(/^No matches/);
    expect(await box.refused('search', { pattern: 'total(' })).toContain('set literal');
  });

  test('large results are folded or cut, and say so', async () => {
    writeFiles(box.root, Object.fromEntries(Array.from({ length: 300 }, (_, n) => [`many/files/${n}.txt`, 'same'])));
    expect(await box.ok('list_files', {})).toContain('many/files/ (300 files)');
    expect(await box.ok('search', { pattern: 'same' })).toContain('300 files match');
  });
});

describe('edit_file', () => {
  const edit = (file, before, after, all = false) =>
    replaceText(Buffer.from(file), before, after, all).bytes.toString();

  test('keeps each line end as the file has it', () => {
    expect(edit('a\r\nb\r\nc\nd\n', 'a\nb', 'x\ny\nz')).toBe('x\r\ny\r\nz\r\nc\nd\n');
    expect(edit('a\r\nb', '\nb', '\n$&é')).toBe('a\r\n$&é');
  });

  test('says why a passage does not do', () => {
    expect(() => edit('x\nx\n', 'x', 'y')).toThrow('lines 1, 2');
    expect(() => edit('aaa', 'aa', 'b')).toThrow('2 times');
    expect(() => edit('\tx = 1', '  x = 1', 'y')).toThrow('white space');
    expect(() => edit('x', '1\tx', 'y')).toThrow('line number');
    expect(edit('x\nx\n', 'x', 'y', true)).toBe('y\ny\n');
  });

  test('edits ASCII in a file that is not UTF-8, and refuses the rest', async () => {
    writeFiles(box.root, { 'old.txt': Buffer.from('caf\xe9 = 1\n', 'latin1') });
    await box.ok('edit_file', { path: 'old.txt', old_string: '= 1', new_string: '= 2' });
    expect(await box.refused('edit_file', { path: 'old.txt', old_string: '2', new_string: 'é' })).toContain('UTF-8');
    expect(readFileSync(join(box.root, 'old.txt'), 'latin1')).toBe('caf\xe9 = 2\n');
  });

  test('leaves every byte around the passage alone', () => {
    const bytes = fc.array(fc.constantFrom(10, 13, 32, 97, 0xc3, 0xa9, 0xff)).map((list) => Buffer.from(list));
    fc.assert(
      fc.property(bytes, bytes, (head, tail) => {
        const around = (middle) => Buffer.concat([head, Buffer.from(middle), tail]);
        expect(replaceText(around('OLD'), 'OLD', 'NEWER', false).bytes).toEqual(around('NEWER'));
      }),
    );
  });
});
