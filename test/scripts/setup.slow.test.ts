import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, readFileSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { dependenciesAreStale, installCommand, isAtLeast, missingPackages } from '../../scripts/requirements.js';
import { writeFiles } from '../support/repo.ts';
import { scratch } from '../support/scratch.ts';

const node = (...args) => spawnSync(process.execPath, args, { encoding: 'utf8' });

function folder(files) {
  const dir = scratch();
  writeFiles(dir, files);
  return dir;
}

test('compares versions by number, not by letter', () => {
  const part = fc.nat(120);
  fc.assert(
    fc.property(part, part, part, fc.integer({ min: 1, max: 3 }), (major, minor, wanted, patch) => {
      const text = `git version ${major}.${minor}.${patch} (Apple Git-154)`;
      expect(isAtLeast(text, `${major}.${wanted}`)).toBe(minor >= wanted);
      expect(isAtLeast(text, `${major + 1}.0`)).toBe(false);
    }),
  );
  expect(isAtLeast(null, '2.32')).toBe(false);
});

test.each([
  ['an install that was cut short', null, true],
  ['a missing package', {}, true],
  ['another version', { 'node_modules/a': { version: '0.9.0' } }, true],
  ['all but an optional package', { 'node_modules/a': { version: '1.0.0' } }, false],
])('judges node_modules with %s', (_, installed, stale) => {
  const packages = { '': {}, 'node_modules/a': { version: '1.0.0' }, 'node_modules/b': { optional: true } };
  const dir = folder({
    'package-lock.json': JSON.stringify({ packages }),
    'node_modules/a/index.js': '',
    ...(installed && { 'node_modules/.package-lock.json': JSON.stringify({ packages: installed }) }),
  });
  expect(dependenciesAreStale(dir)).toBe(stale);
});

test("names only the missing packages, in one command of the system's package manager", () => {
  const env = { PATH: folder({ socat: '', dnf: '' }) };
  expect(installCommand(missingPackages(['sandbox'], 'linux', env), env)).toBe('sudo dnf install bubblewrap ripgrep');
  expect(missingPackages(['sandbox'], 'darwin', env)).toEqual([]);
});

test('without Gitea or an installer for it, set-up says how to get either', () => {
  const install = (files) => {
    const env = JSON.stringify({ PATH: folder(files), XDG_CACHE_HOME: scratch() });
    return node('-e', `import('./scripts/conda-programs.js').then((all) => all.installCondaPrograms(${env}))`);
  };
  expect(install({})).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/`gitea` on PATH.*install micromamba/),
  });
  expect(install({ gitea: '', act: '', actionlint: '' })).toMatchObject({ status: 0, stderr: '' });
});

test('builds once, again after a change, and drops the output of deleted source', () => {
  const dir = folder({
    'package-lock.json': '{}',
    'src/old.ts': 'export const old = 1;',
    'workflows/index.ts': "export const greet = async (): Promise<string> => 'first greeting';",
  });
  for (const path of ['scripts', 'tsconfig.json', 'package.json']) cpSync(path, join(dir, path), { recursive: true });
  symlinkSync(resolve('node_modules'), join(dir, 'node_modules'));
  const build = () => node(join(dir, 'scripts/build.js'));
  const bundle = () => readFileSync(join(dir, 'dist/workflow-bundle.js'), 'utf8');

  expect(build()).toMatchObject({ status: 0, stdout: '', stderr: 'Building warroom.\n' });
  expect(bundle().includes('first greeting')).toBe(true);
  expect(build()).toMatchObject({ status: 0, stderr: '' });

  writeFiles(dir, { 'src/old.ts': null, 'workflows/index.ts': "export const greet = async () => 'second greeting';" });
  expect(build().status).toBe(0);
  expect(bundle().includes('second greeting')).toBe(true);
  expect(existsSync(join(dir, 'dist/src/old.js'))).toBe(false);
});

const file = (status, ...tests) => ({ status, assertionResults: tests.map((status) => ({ status })) });

test.each([
  [[file('passed', 'passed', 'passed')], '2 passed, 0 failed\n', 0],
  [[file('failed', 'passed', 'failed', 'failed')], '1 passed, 2 failed\n', 1],
  [[file('passed', 'passed'), file('failed')], '1 passed, 1 failed\n', 1],
  [[], '0 passed, 0 failed\n', 1],
])('counts the tests of report %#', (testResults, stdout, status) => {
  const dir = folder({ 'report.json': JSON.stringify({ testResults }) });
  expect(node('scripts/test-counts.js', join(dir, 'report.json'))).toMatchObject({ stdout, status });
});
