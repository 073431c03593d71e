import { chmodSync, existsSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { createSandbox } from '../../../src/workspace/sandbox/create-sandbox.ts';
import { findPrivateFiles } from '../../../src/workspace/sandbox/secret-files.ts';
import { writeFiles } from '../../support/repo.ts';
import { scratch } from '../../support/scratch.ts';
import { request, serve } from './harness.ts';

const open = (options = {}) => createSandbox({ mode: 'required', hidden: [], ...options });
const sandbox = await open();

function folderWith(files) {
  const dir = scratch();
  writeFiles(dir, files);
  return dir;
}

afterEach(() => vi.unstubAllEnvs());

describe('files', () => {
  it('may be changed only where the request allows', async () => {
    const cwd = folderWith({ 'frozen.txt': 'kept' });
    const [shown, outside] = [scratch(), scratch()];
    const targets = ['new', 'frozen.txt', `${shown}/new`, `${outside}/new`, '$HOME/new', '$TMPDIR/new'];
    const line = `for f in ${targets.join(' ')}; do touch $f 2>/dev/null && echo yes || echo no; done; rm -f frozen.txt`;
    const run = await sandbox.run(request(line, { cwd, readOnly: [shown, join(cwd, 'frozen.txt')] }));
    expect(run.output.split('\n').slice(0, 6)).toEqual(['yes', 'no', 'no', 'no', 'yes', 'yes']);
    expect(existsSync(join(cwd, 'new'))).toBe(true);
    expect(readFileSync(join(cwd, 'frozen.txt'), 'utf8')).toBe('kept');
  });

  it('are unreadable when hidden or not granted, through a link too', async () => {
    const shown = folderWith({
      tool: 'public',
      'key.pem': 'secret',
      'data/db': 'secret',
      'data/sibling/a': 'secret',
      'data/mine/a': 'mine',
    });
    const elsewhere = folderWith({ a: 'secret' });
    const link = join(scratch(), 'link');
    symlinkSync(shown, link);
    const guarded = await open({ readable: [link], hidden: [join(shown, 'key.pem'), join(link, 'data')] });
    const line = `cat a ${link}/tool ${link}/key.pem ${shown}/key.pem ../db ../sibling/a ${elsewhere}/a 2>/dev/null`;
    const run = await guarded.run(request(line, { cwd: join(shown, 'data/mine') }));
    expect(run.output).toBe('minepublic');
  });

  it('named .env* are masked at any depth, and cannot be moved into view', async () => {
    const files = { '.env': 'secret', 'a b/c/.env.local': 'secret', '.envs/prod': 'secret', 'app.env': 'plain' };
    const cwd = folderWith(files);
    symlinkSync('.env', join(cwd, 'alias'));
    const line =
      'exec 2>/dev/null; mv .env moved; ln .env linked; cat .env a*/c/.env.local .envs/prod alias moved linked app.env';
    expect((await sandbox.run(request(line, { cwd, hideEnvFiles: true }))).output).toBe('plain');
    expect((await sandbox.run(request('cat .env', { cwd }))).output).toBe('secret');
  });

  it('that only their owner may read are picked out for masking', () => {
    const dir = folderWith({ passwd: '', shadow: '', 'ssl/private/key': '', 'ssl/cert': '' });
    for (const path of ['.', 'passwd', 'ssl', 'ssl/cert']) chmodSync(join(dir, path), 0o755);
    for (const path of ['shadow', 'ssl/private']) chmodSync(join(dir, path), 0o750);
    expect(findPrivateFiles(dir)).toEqual([join(dir, 'shadow'), join(dir, 'ssl/private')]);
  });

  it("of a toolchain in the home work, without the home's secrets", async () => {
    const home = folderWith({
      '.pyenv/shims/snake': '#!/bin/sh\ncat "$PYENV_ROOT/versions/3"',
      '.pyenv/versions/3': 'python ',
      '.cargo/bin/crab': '#!/bin/sh\ncat "$(dirname "$0")/../lib/std"',
      '.cargo/lib/std': 'rust',
      '.cargo/credentials.toml': 'secret',
      '.pyenv/pip.conf': 'secret',
      '.ssh/id': 'secret',
    });
    for (const program of ['.pyenv/shims/snake', '.cargo/bin/crab']) chmodSync(join(home, program), 0o755);
    vi.stubEnv('HOME', home);
    vi.stubEnv('PYENV_ROOT', undefined);
    vi.stubEnv('PATH', `${home}/.pyenv/shims:${home}/.cargo/bin:${home}:/usr/bin:/bin`);
    const line = `snake; crab; cd ${home}; cat .cargo/credentials.toml .pyenv/pip.conf .ssh/id 2>/dev/null`;
    expect((await (await open()).run(request(line))).output).toBe('python rust');
  });
});

it('gives a command no capabilities, and no variable outside the allow-list', async () => {
  vi.stubEnv('INNOCENT_NAME', 'hunter2');
  const run = await sandbox.run(request('env; grep CapEff /proc/self/status', { env: { ADDED: "a'b" } }));
  expect(run.output).not.toContain('hunter2');
  expect(run.output.split('\n')).toEqual(expect.arrayContaining(['CI=true', 'NO_COLOR=1', "ADDED=a'b"]));
  expect(run.output).toMatch(/CapEff:\s+0+$/m);
});

it("keeps a command from the machine's loopback and sockets, and gives it a loopback of its own", async () => {
  const path = join(scratch(), 's');
  const [{ host }] = [await serve('host'), await serve('host', { path })];
  const cwd = folderWith({
    'try.js': `
      const http = require('node:http');
      const ask = (to) => new Promise((done) => http.get(to, () => done('reached')).on('error', () => done('blocked')));
      const own = http.createServer((_, response) => response.end()).listen(${Number(host.split(':')[1]) - 1}, async () => {
        console.log(await ask('http://${host}'), await ask({ socketPath: '${path}' }), await ask({ port: own.address().port }));
        process.exit();
      });`,
  });
  expect((await sandbox.run(request('node try.js', { cwd }))).output).toBe('blocked blocked reached\n');
});

it('refuses, and does not fail, a command whose sandbox cannot be built', async () => {
  const run = await sandbox.run(request('true', { writable: [] }));
  expect(run).toMatchObject({ outcome: 'refused', exitCode: null, output: expect.stringContaining('did not start') });
});
