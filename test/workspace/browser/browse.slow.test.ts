import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, symlinkSync } from 'node:fs';
import { createServer } from 'node:net';
import { join, resolve } from 'node:path';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { browse } from '../../../src/workspace/browser/browse.ts';
import { createRepo } from '../../support/repo.ts';
import { scratch } from '../../support/scratch.ts';
import { createWorkspaces } from '../../support/workspaces.ts';

const FILES = {
  'server.js': `
    const { readFileSync } = require('node:fs');
    require('node:http').createServer((request, response) => {
      if (request.url === '/api') console.error('the database is on fire');
      const page = { '/': 'form.html', '/?sent': 'form.html', '/broken': 'broken.html' }[request.url];
      response.writeHead(page ? 200 : 500, { 'content-type': 'text/html' }).end(page && readFileSync(page));
    }).listen(process.env.PORT);`,
  'form.html': `
    <h1>Order</h1><input id="who"><select id="size"><option>S</option><option>L</option></select>
    <button onclick="confirm('Sure?') && setTimeout(send, 300)" onmouseover="tip.hidden = false">Send</button>
    <p id="tip" hidden>Tip</p><p id="wait">Waiting</p><ul id="list"></ul>
    <script>
      function send() {
        wait.hidden = true;
        list.innerHTML = '<li>' + who.value + ' ordered ' + size.value + '</li><li>online: ' + navigator.onLine;
        history.pushState(null, '', '?sent');
      }
    </script>`,
  'broken.html': `<h1>Cart</h1><script>console.error('no prices'); fetch('/api').then(() => cart.total)</script>`,
  'ext/manifest.json': JSON.stringify({
    manifest_version: 3,
    name: 'Badge',
    version: '1',
    content_scripts: [{ matches: ['http://127.0.0.1/*'], js: ['badge.js'] }],
  }),
  'ext/badge.js': `document.querySelector('h1').append(' with a badge');`,
  'ext/popup.html': '<h1>Popup</h1>',
};

const HOME_PAGE = { action: 'goto', path: '/' };
const repo = createRepo(scratch());
const commit = repo.commit('An app', FILES);

afterEach(() => vi.unstubAllEnvs());

async function open(app = {}, { home = scratch(), mode = 'required' } = {}) {
  const workspaces = await createWorkspaces(
    home,
    repo.dir,
    app ? { app: { start: 'node server.js', ...app } } : {},
    mode,
  );
  const workspace = await workspaces.open();
  await workspace.checkout(commit);
  return workspace;
}

describe('a visit', () => {
  it('acts on the page, waits for it, and returns its outline and a picture', async () => {
    const steps = [
      { action: 'fill', target: '#who', value: `O'Neil $(x)` },
      { action: 'press', target: '#who', key: '!' },
      { action: 'expect_value', target: '#who', value: `O'Neil $(x)!` },
      { action: 'select', target: '#size', value: 'L' },
      { action: 'hover', target: 'button' },
      { action: 'expect_visible', target: '#tip' },
      { action: 'click', target: 'role=button[name="Send"]' },
      { action: 'expect_text', target: 'li', text: `O'Neil $(x)!  ordered L` },
      { action: 'expect_hidden', target: '#wait' },
      { action: 'expect_count', target: 'li', count: 2 },
      { action: 'expect_url', text: '?sent' },
      { action: 'expect_no_errors' },
    ];
    const run = await browse(await open(), steps, 'model');
    expect(run, run.output).toMatchObject({ outcome: 'exited', exitCode: 0, sandboxed: true });
    expect(run.output).toContain('ok 1. goto');
    expect(run.output).toContain('heading "Order"');
    expect(run.output).toContain('online: true');
    expect(Buffer.from(run.screenshot, 'base64').subarray(1, 4).toString()).toBe('PNG');
  });

  it('stops at the first failure, and shows what the page and the server said', async () => {
    const steps = [{ action: 'goto', path: '/broken' }, { action: 'expect_no_errors' }, HOME_PAGE];
    const run = await browse(await open(), steps, 'model');
    expect(run).toMatchObject({ outcome: 'exited', exitCode: 1 });
    expect(run.output).toContain('FAILED 2. expect_no_errors: ReferenceError: cart is not defined');
    expect(run.output).toContain('not run 3. goto');
    expect(run.output).toContain('Console errors:\n- no prices\n\n');
    expect(run.output).toContain('Failed requests:\n- GET http://127.0.0.1:3000/api: 500\n\n');
    expect(run.output).toContain('the database is on fire');
  });

  it('loads an unpacked extension and opens its pages', async () => {
    const steps = [
      HOME_PAGE,
      { action: 'expect_text', target: 'h1', text: 'Order with a badge' },
      { action: 'goto', path: 'extension:popup.html' },
      { action: 'expect_text', target: 'h1', text: 'Popup' },
    ];
    const run = await browse(await open({ extension: 'ext' }), steps, 'model');
    expect(run.exitCode, run.output).toBe(0);
  });

  it('works from a compiled warroom that lies in the hidden home folder', async () => {
    const home = scratch();
    const install = join(home, 'warroom');
    const compile = '--ignoreConfig --noCheck --module nodenext --target es2023 --rewriteRelativeImportExtensions';
    const sources = ['src/workspace/browser/browse.ts', 'src/workspace/browser/driver-main.ts'];
    execFileSync('node_modules/.bin/tsc', [
      ...compile.split(' '),
      '--rootDir',
      '.',
      '--outDir',
      join(install, 'dist'),
      ...sources,
    ]);
    cpSync('package.json', join(install, 'package.json'));
    symlinkSync(resolve('node_modules'), join(install, 'node_modules'));
    const compiled = await import(join(install, 'dist/src/workspace/browser/browse.js'));
    vi.stubEnv('HOME', home);
    const run = await compiled.browse(await open({}, { home }), [HOME_PAGE], 'model');
    expect(run.exitCode, run.output).toBe(0);
  });
});

describe('what is not the bug is refused', () => {
  const crash = { start: 'echo cannot find module >&2; exit 7' };
  it.each([
    ['no app', null, [HOME_PAGE], /set its app\.start/],
    ['a bad URL', { url: 'localhost:3000' }, [HOME_PAGE], /write it like/],
    ['no steps', {}, [], /no steps/],
    ['an app that dies', crash, [HOME_PAGE], /exited \(7\).*\ncannot find module/],
    ['a missing extension', { extension: 'nowhere' }, [HOME_PAGE], /app\.extension must name a folder/],
    ['a bad selector', {}, [{ action: 'expect_hidden', target: 'div[' }], /not a valid selector/],
  ])('%s', async (_, app, steps, reason) => {
    const run = await browse(await open(app), steps, 'model');
    expect(run).toMatchObject({ outcome: 'refused', exitCode: null, output: expect.stringMatching(reason) });
  });

  it('an app that never listens', async () => {
    const run = await browse(await open({ start: 'sleep 60' }), [HOME_PAGE], 'model', { startTimeoutMs: 100 });
    expect(run).toMatchObject({ outcome: 'refused', output: expect.stringContaining('did not listen') });
  });

  it('no Chromium', async () => {
    vi.stubEnv('WARROOM_CHROMIUM', join(scratch(), 'chromium'));
    const run = await browse(await open(), [HOME_PAGE], 'model');
    expect(run).toMatchObject({ outcome: 'refused', output: expect.stringContaining('WARROOM_CHROMIUM') });
  });

  it("with no sandbox, a model's steps and a port that is taken", async () => {
    const other = createServer().listen(0, '127.0.0.1');
    await once(other, 'listening');
    const workspace = await open({ url: `http://127.0.0.1:${other.address().port}` }, { mode: 'off' });
    const runs = [await browse(workspace, [HOME_PAGE], 'model'), await browse(workspace, [HOME_PAGE], 'operator')];
    other.close();
    expect(runs).toMatchObject([
      { outcome: 'refused', output: expect.stringContaining('only in a sandbox') },
      { outcome: 'refused', output: expect.stringContaining('Another program') },
    ]);
  });
});
