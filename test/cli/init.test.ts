import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { writeStarter } from '../../src/cli/commands/init.ts';
import { loadSettings } from '../../src/config/settings.ts';
import { renderStarter } from '../../src/config/starter-config.ts';
import { detectCommands } from '../../src/workspace/ecosystems/detect-commands.ts';
import { createRepo, gitIn } from '../support/repo.ts';
import { scratch } from '../support/scratch.ts';

const manifest = (scripts = {}) =>
  JSON.stringify({ scripts: { test: 'tape', ...scripts }, devDependencies: { a: '1' } });
const NODE = { 'package.json': manifest(), 'package-lock.json': '{}' };
const PYTHON = { 'pyproject.toml': '[project]\n', 'tests/test_a.py': '' };
const PIP = 'python3 -m venv .venv && .venv/bin/pip install';
const PYTEST = '.venv/bin/python -m pytest -v';

const detect = (files, programs = []) =>
  detectCommands({ paths: Object.keys(files), read: async (path) => files[path] }, (name) => programs.includes(name));

test.each([
  ['npm', NODE, [], 'npm ci', 'npm test'],
  ['npm without a lock', { 'package.json': manifest() }, [], 'npm install --no-package-lock', 'npm test'],
  ["npm's placeholder", { 'package.json': '{"scripts": {"test": "echo none && exit 1"}}' }, [], null, null],
  [
    'an audit after the tests',
    { ...NODE, 'package.json': manifest({ pretest: 'tsc', posttest: 'npx npm@">= 10" audit' }) },
    [],
    'npm ci',
    'npm run pretest && npm test --ignore-scripts',
  ],
  ['pnpm', { ...NODE, 'pnpm-lock.yaml': '' }, ['pnpm'], 'pnpm install --frozen-lockfile', 'pnpm run test'],
  [
    'a Yarn that is not installed',
    { ...NODE, 'yarn.lock': '', '.yarnrc.yml': '' },
    [],
    'corepack yarn install --immutable',
    'corepack yarn run test',
  ],
  ['uv', { ...PYTHON, 'uv.lock': '' }, ['uv'], expect.stringMatching(/^uv sync/), PYTEST],
  ['a uv that is not installed', { ...PYTHON, 'uv.lock': '' }, [], `${PIP} -e . pytest`, PYTEST],
  [
    'extras and requirements',
    {
      ...PYTHON,
      'pyproject.toml': '[project]\n[project.optional-dependencies]\ndocs = []\ntest = []\n[other]\ndev = []',
      'requirements-dev.txt': '',
    },
    [],
    `${PIP} -r requirements-dev.txt -e '.[test]' pytest`,
    PYTEST,
  ],
  [
    'Python behind make',
    { ...PYTHON, Makefile: 'test:\n' },
    [],
    `${PIP} -e . pytest`,
    'PATH="$PWD/.venv/bin:$PATH" make test',
  ],
  [
    'a folder for each part',
    { 'api/go.mod': '', 'my web/package.json': manifest(), 'my web/package-lock.json': '', 'examples/go.mod': '' },
    [],
    "(cd api && go mod download) && (cd './my web' && npm ci)",
    "(cd api && go test -v ./...) && (cd './my web' && npm test)",
  ],
  ['nothing known', { 'README.md': '' }, [], null, null],
])('the commands of %s', async (_, files, programs, setup, test) => {
  expect(await detect(files, programs)).toEqual({ setup, test });
});

test('any name, address and command reads back from the starter as it was', () => {
  const text = fc.oneof(fc.string({ minLength: 1 }), fc.constantFrom('no', '1.0', 'a: b # c', 'a\nb', '~', '---'));
  fc.assert(
    fc.property(fc.stringMatching(/^[\w.-]+$/), text, text, text, (name, repo, setup, test) => {
      const { projects } = parse(renderStarter({ name, repo, setup, test }));
      expect(Object.entries(projects)).toEqual([[name, { repo, setup, test }]]);
    }),
  );
});

function checkout() {
  const repo = createRepo(scratch());
  repo.commit('Begin', { ...NODE, 'src/a.js': '' });
  return repo;
}

test("the config names the remote without its token, loads, and fits the editors' schema", async () => {
  const { dir, git } = checkout();
  git('remote', 'add', 'fork', 'https://example.com/me/other');
  git('remote', 'add', 'origin', 'https://ghp_secret@example.com/acme/shop.git');
  const { file } = await writeStarter(undefined, {}, dir);

  expect((await loadSettings({}, dir)).config.projects).toMatchObject({
    shop: { repo: 'https://example.com/acme/shop.git', setup: 'npm ci', test: 'npm test' },
  });
  const schema = JSON.parse(readFileSync(join(dir, 'warroom.schema.json'), 'utf8'));
  const fits = new Ajv({ strict: false, validateFormats: false }).compile(schema);
  expect(fits(parse(readFileSync(file, 'utf8')))).toBe(true);
  expect(fits({ projects: { shop: { repo: '.', tset: 'npm test' } } })).toBe(false);
});

test('without a remote it names the checkout, by a path that holds in any clone', async () => {
  const { dir } = checkout();
  expect(await writeStarter(undefined, {}, join(dir, 'src'))).toMatchObject({ repo: '..', setup: 'npm ci' });
  expect(await writeStarter(dir, {}, scratch())).toMatchObject({ repo: dir });
});

test('a repository that is no checkout is read through its mirror', async () => {
  const [bare, cwd] = [scratch(), scratch()];
  gitIn(bare, 'clone', '-q', '--bare', checkout().dir, '.');
  const repo = `file://${bare}`;
  expect(await writeStarter(repo, { WARROOM_HOME: scratch() }, cwd)).toMatchObject({ repo, test: 'npm test' });
});

test('it replaces no config, and says what to do outside a checkout', async () => {
  const { dir } = checkout();
  writeFileSync(join(dir, 'warroom.yml'), 'mine');
  await expect(writeStarter(undefined, {}, dir)).rejects.toThrow('warroom.yml exists');
  expect(readFileSync(join(dir, 'warroom.yml'), 'utf8')).toBe('mine');
  await expect(writeStarter(undefined, {}, scratch())).rejects.toThrow('pass --repo');
});
