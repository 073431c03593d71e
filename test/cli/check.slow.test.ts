import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { loadSettings } from '../../src/config/settings.ts';
import { runCheck } from '../../src/daemon/checks/check.ts';
import { checkAll } from '../../src/daemon/checks/check-all.ts';
import { freePort } from '../../src/daemon/ports.ts';
import { createCart, TEST } from '../support/cart.ts';
import { startGitHub } from '../support/github.ts';
import { startLocalServer } from '../support/local-model-server.ts';
import { gitIn } from '../support/repo.ts';
import { startSlack } from '../support/slack.ts';
import { createWarroom } from '../support/warroom.ts';

const cart = createCart();
const [github, slack, model] = await Promise.all([startGitHub({ bare: cart.bare }), startSlack(), startLocalServer()]);
afterAll(() => Promise.all([github.close(), slack.close(), model.close()]));

const { signal } = new AbortController();
const NO_TEMPORAL = { WARROOM_TEMPORAL_BINARY: '/nowhere/temporal' };

/** Each result as `status: detail`, under its part and subject. */
async function check({ cwd, env }, options = {}) {
  const results = {};
  for await (const found of checkAll(await loadSettings(env, cwd), { cwd, say() {}, ...options }, signal)) {
    results[[found.part, found.subject].join(' ').trim()] = `${found.status}: ${found.detail}`;
  }
  return results;
}

const matching = (patterns) =>
  Object.fromEntries(Object.entries(patterns).map(([key, pattern]) => [key, expect.stringMatching(pattern)]));

test('every part of a sound set-up is tried, and nothing is written outside', async () => {
  const app = { start: 'exit 1', url: 'http://127.0.0.1:3000' };
  const warroom = createWarroom({
    config: { projects: { shop: { repo: github.cloneUrl, app } }, slack: { channel: '#incidents' } },
    env: { ...github.env, ...slack.env, WARROOM_MODEL: 'compatible/any', WARROOM_MODEL_URL: model.url },
  });
  const { ok, checks } = await warroom.json('check');

  expect(ok).toBe(true);
  expect(checks.filter(({ status }) => status === 'ok').map(({ part }) => part)).toEqual(
    'config store temporal sandbox model chat repository forge tracker browser'.split(' '),
  );
  expect(checks.find(({ part }) => part === 'forge').detail).toContain('allows a push');
  expect(checks.find(({ part }) => part === 'permissions')).toMatchObject({
    status: 'skipped',
    detail: expect.stringMatching(/Not probed.*Pull requests: read and write/),
  });
  expect([slack.messages, github.pulls, gitIn(cart.bare, 'branch')]).toEqual([[], [], '* main']);
});

test('each failure has its remedy, holds no secret, and stops no other check', async () => {
  const projects = { shop: { repo: cart.bare, github: 'acme/shop', tracker: 'github' }, lost: { repo: 'nowhere' } };
  const warroom = createWarroom({
    config: { projects, slack: { channel: '#typo' }, chat: { allow: ['telegram:1'] }, wiki: 'taken/wiki' },
    env: {
      ...github.env,
      ...slack.env,
      ...NO_TEMPORAL,
      GITHUB_TOKEN: 'a-wrong-token',
      WARROOM_MODEL: 'compatible/any',
      WARROOM_MODEL_URL: `http://127.0.0.1:${await freePort()}`,
    },
  });
  writeFileSync(join(warroom.cwd, 'taken'), '');
  const { code, stdout } = await warroom.run('check');

  expect(code).toBe(1);
  expect(stdout.split('\n').filter((line) => line.startsWith('FAILED'))).toEqual(
    [
      /store .* set `wiki`/,
      /temporal .*nowhere/,
      /model .*WARROOM_MODEL_URL/,
      /chat .* invite the app/,
      /chat .* set TELEGRAM_BOT_TOKEN/,
      /forge .*GITHUB_TOKEN/,
      /tracker .*GITHUB_TOKEN/,
      /permissions .*GITHUB_TOKEN/,
      /tickets .*GITHUB_TOKEN/,
      /repository +lost: .* does not exist/,
    ].map((line) => expect.stringMatching(line)),
  );
  expect(stdout).toMatch(/^ok +repository +shop/m);
  expect(stdout).not.toContain('a-wrong-token');
});

test('--run tells sound commands from those that need mending, and leaves no workspace', async () => {
  const tap = (lines) => `printf 'TAP version 13\\n${lines}\\n1..2\\n'; exit 1`;
  const commands = {
    sound: { setup: 'touch ready', test: `test -e ready && ${TEST}` },
    setup: { setup: 'echo no compiler; exit 3', test: TEST },
    test: { test: 'no-such-runner' },
    red: { test: tap('ok 1 a\\nnot ok 2 b') },
    after: { test: tap('ok 1 a\\nok 2 b') },
  };
  const projects = Object.entries(commands).map(([name, own]) => [name, { repo: cart.bare, ...own }]);
  const warroom = createWarroom({ config: { projects: Object.fromEntries(projects) }, env: NO_TEMPORAL });

  expect(await check(warroom, { run: true })).toMatchObject(
    matching({
      'commands sound': /^ok: .* passes/,
      'commands setup': /^failed: .* exited with 3: mend `setup`.*\nno compiler$/,
      'commands test': /^failed: .* exited with 127: mend `test`/,
      'commands red': /^warning: .* fails 1 test already/,
      'commands after': /^warning: .* passes its tests, but exited with 1/,
      model: /^warning: .*ANTHROPIC_API_KEY/,
      chat: /^skipped/,
    }),
  );
  expect(readdirSync(join(warroom.home, 'workspaces'))).toEqual([]);
});

test('a part that never answers fails by its deadline', async () => {
  const run = (stop) => new Promise((_, reject) => stop.addEventListener('abort', reject));
  expect(await runCheck({ part: 'model', minutes: 0.0001, run }, signal)).toMatchObject({
    status: 'failed',
    detail: expect.stringContaining('did not answer'),
  });
});
