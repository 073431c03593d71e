import { chmodSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { stringify } from 'yaml';
import { writeStarter } from '../../src/cli/commands/init.ts';
import { selectProject } from '../../src/config/select-project.ts';
import { loadSettings } from '../../src/config/settings.ts';
import { configEdits } from '../../src/daemon/checks/config-edits.ts';
import { checkCommands } from '../../src/daemon/checks/project-code.ts';
import { Projects } from '../../src/services/projects.ts';
import { openStore } from '../../src/store/store.ts';
import { applyEdits } from '../support/edits.ts';
import { createRepo, writeFiles } from '../support/repo.ts';
import { scratch } from '../support/scratch.ts';
import { startStandIn } from '../support/stand-in.ts';

const { signal } = new AbortController();
const script = (test) => JSON.stringify({ scripts: { test } });
const needs = (name) => `node -e "if (!process.env.${name}) throw new Error('${name}' + ' is not set')"`;
const connects = (port) => `node -e "require('net').connect(${port}, '127.0.0.1', () => process.exit())"`;

/** Returns a function that runs the check and makes the edits that it ends with. */
function project(settings, files = {}, ignored = {}) {
  const repo = createRepo(scratch());
  repo.commit('start', { '.gitignore': '.env\n', ...files });
  const file = join(repo.dir, 'warroom.yaml');
  writeFiles(repo.dir, { 'warroom.yaml': stringify({ projects: { shop: { repo: '.', ...settings } } }), ...ignored });
  const env = { WARROOM_HOME: scratch(), PAY_KEY: 'a-test-key-0123456789' };
  return async () => {
    const loaded = await loadSettings(env, repo.dir);
    const store = await openStore({ file: join(scratch(), 'warroom.db') });
    const projects = new Projects(loaded, store);
    const own = selectProject(loaded.config, {}, repo.dir);
    await (await projects.mirror(own)).fetch();
    const finding = await checkCommands({ projects, project: own, checkout: repo.dir }, signal);
    await Promise.all([projects.close(), store.close()]);
    const edits = await configEdits(loaded, [{ ...finding, subject: 'shop' }], { cwd: repo.dir });
    writeFileSync(file, applyEdits(readFileSync(file, 'utf8'), edits));
    return { ...finding, lines: edits.flatMap(({ lines }) => lines.map((line) => line.trim())).join(' ') };
  };
}

const CI = { '.github/workflows/ci.yml': 'on: push\njobs: {t: {env: {SHOP_MODE: x}, steps: [{run: npm test}]}}' };
const LOCAL_PACKAGE = {
  'package.json': JSON.stringify({ scripts: { test: 'true' }, dependencies: { tax: 'file:tax' } }),
  'tax/package.json': '{"name": "tax"}',
  'tax/index.js': '',
};

test.each([
  ['a service', { test: connects(5432) }, {}, {}, 'services: postgres: postgres'],
  ["a variable of CI's", { test: needs('SHOP_MODE') }, CI, {}, 'env: SHOP_MODE: x'],
  ['a secret', { test: needs('PAY_KEY') }, {}, {}, 'secrets: - PAY_KEY'],
  ['an ignored file', { dir: 'api', test: 'cat .env' }, { 'api/a': '' }, { 'api/.env': 'A=1' }, 'copy: - api/.env'],
  ['the right folder', { test: 'npm test' }, { 'apps/web/package.json': script('true') }, {}, 'dir: apps/web'],
  ['its folder', { dir: 'web', test: 'npm test' }, { 'apps/web/package.json': script('true') }, {}, 'dir: apps/web'],
  ['a set-up', { test: `node -e "require('tax')"` }, LOCAL_PACKAGE, {}, 'setup: npm install --no-package-lock'],
  ['time', { test: 'sleep 1', commandMinutes: 0.005 }, {}, {}, 'commandMinutes: 1'],
])('a project that lacks %s passes once the edit is made', async (_, settings, files, ignored, lines) => {
  const check = project(settings, files, ignored);
  expect(await check()).toMatchObject({ status: 'failed', lines });
  expect(await check()).toMatchObject({ status: 'ok', lines: '' });
});

test('a blocked host is to be allowed', async () => {
  const server = await startStandIn(() => ({ body: {} }));
  onTestFinished(server.close);
  const check = project({ setup: `curl -fsS --noproxy '' ${server.url}`, test: 'true' });
  expect((await check()).lines).toBe(`allowHosts: - ${new URL(server.url).host}`);
  expect((await check()).status).toBe('ok');
});

test('a tool that this machine has is to be made readable, and one that it lacks is to be installed', async () => {
  const folder = scratch();
  writeFiles(folder, { 'shop-runner': '#!/bin/sh\n' });
  chmodSync(join(folder, 'shop-runner'), 0o755);
  const bin = scratch();
  symlinkSync(join(folder, 'shop-runner'), join(bin, 'shop-runner'));
  const check = project({ test: 'shop-runner' });
  expect(await check()).toMatchObject({ lines: '', detail: expect.stringContaining('Install it') });
  vi.stubEnv('PATH', [process.env.PATH, bin].join(delimiter));
  const [first, second] = [await check(), await check()];
  vi.unstubAllEnvs();
  expect([first.lines, second.status]).toEqual([`sandbox: readable: - ${folder}`, 'ok']);
});

test('init suggests an ignored .env, and leaves the choice to the user', async () => {
  const repo = createRepo(scratch());
  repo.commit('start', { '.gitignore': '.env\n', '.env': 'A=1', '.env.test': '' });
  const { file } = await writeStarter(undefined, {}, repo.dir);
  expect(readFileSync(file, 'utf8')).toContain('    # copy: [.env] ');
});
