import { generateKeyPairSync } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { UsageError } from '../../../src/domain/errors.ts';
import { RetryLaterError } from '../../../src/domain/retry-later.ts';
import { createForge } from '../../../src/integrations/create-forge.ts';
import { gitHubSettings } from '../../../src/integrations/github/settings.ts';
import { startGitHub } from '../../support/github.ts';
import { scratch } from '../../support/scratch.ts';
import { startEmulator } from '../../support/stand-in.ts';

const project = { repo: '/unused', github: 'acme/shop' };
const request = {
  branch: 'warroom/fix',
  base: 'main',
  title: 'fix: totals',
  body: 'Body.',
  draft: false,
  marker: 'inc-1',
};
const forgeFor = (env) => createForge(project, { env, pullRequestDir: scratch() });

async function setUp(options) {
  const github = await startGitHub(options);
  onTestFinished(github.close);
  return { github, forge: await forgeFor(github.env) };
}

test.each([
  ['https://github.com/acme/shop', undefined, 'acme/shop at https://github.com'],
  ['git@github.com:acme/shop.js.git', undefined, 'acme/shop.js at https://github.com'],
  [
    'ssh://git@git.corp.test:2222/acme/shop.git/',
    'https://git.corp.test/api/v3/',
    'acme/shop at https://git.corp.test',
  ],
  ['https://corp.ghe.com/acme/shop', 'https://api.corp.ghe.com', 'acme/shop at https://corp.ghe.com'],
  ['https://git.corp.test/acme/shop', undefined, null],
  ['https://github.com.evil.test/acme/shop', undefined, null],
  ['https://github.com@evil.test/acme/shop', undefined, null],
  ['/srv/github.com/acme/shop', undefined, null],
])('%s with the API %s is %s', async (repo, GITHUB_API_URL, expected) => {
  const found = await gitHubSettings({ repo }, { GITHUB_TOKEN: 't', GITHUB_API_URL });
  expect(found && `${found.owner}/${found.repo} at ${found.origin}`).toBe(expected);
});

test.each([
  [{ GITHUB_APP_ID: '1' }, /needs both/],
  [
    { GITHUB_APP_ID: '1', GITHUB_APP_PRIVATE_KEY: 'secret-but-no-key' },
    /^GITHUB_APP_PRIVATE_KEY holds no usable key(?!.*secret)/,
  ],
  [{ GITHUB_APP_ID: '1', GITHUB_APP_PRIVATE_KEY: 'k', GITHUB_APP_INSTALLATION_ID: 'x' }, /not a number/],
  [{ GITHUB_TOKEN: 't', GITHUB_API_URL: 'github' }, /GITHUB_API_URL is not a URL/],
  [{ GITHUB_TOKEN: 'secret\nsecret' }, /^GITHUB_TOKEN(?!.*secret)/s],
])('the settings %j are refused', async (env, message) => {
  await expect(forgeFor(env)).rejects.toThrow(message);
});

test('two tries at once, and one later, open one pull request', async () => {
  const { github, forge } = await setUp();
  expect(await forge.findPullRequest(request.branch)).toBeNull();
  const [first, second] = await Promise.all([forge.ensurePullRequest(request), forge.ensurePullRequest(request)]);
  expect(first).toEqual({ url: `${github.url}/acme/shop/pull/1`, state: 'open', draft: false });
  expect([second, await forge.ensurePullRequest(request), await forge.findPullRequest(request.branch)]).toEqual([
    first,
    first,
    first,
  ]);
  expect(github.pulls).toMatchObject([
    { title: 'fix: totals', body: 'Body.\n\n<!-- warroom:inc-1 -->\n', base: { ref: 'main' } },
  ]);
});

test.each(['drop', { status: 502 }])('a pull request whose answer is lost (%j) is found', async (reply) => {
  const { github, forge } = await setUp();
  github.fail(/^POST/, reply, { after: true });
  await expect(forge.ensurePullRequest(request)).rejects.toThrow(RetryLaterError);
  expect((await forge.ensurePullRequest(request)).url).toMatch(/pull\/1$/);
  expect(github.requests.filter((line) => line.startsWith('POST'))).toHaveLength(1);
});

test('a duplicate that the listing does not show yet is found, or waited for', async () => {
  const { github, forge } = await setUp();
  const first = await forge.ensurePullRequest(request);
  github.fail(/^GET/, { body: [] });
  expect(await forge.ensurePullRequest(request)).toEqual(first);
  github.fail(/^GET/, { body: [] }, { times: 2 });
  await expect(forge.ensurePullRequest(request)).rejects.toThrow(RetryLaterError);
});

test.each([
  ['closed', null],
  ['merged', '2026-03-04T11:00:00Z'],
])('a %s pull request is not opened again, unless for another incident', async (state, merged_at) => {
  const { github, forge } = await setUp();
  const { url } = await forge.ensurePullRequest(request);
  Object.assign(github.pulls[0], { state: 'closed', merged_at });
  expect(await forge.ensurePullRequest(request)).toMatchObject({ url, state });
  expect((await forge.ensurePullRequest({ ...request, marker: 'inc-2' })).url).toMatch(/pull\/2$/);
});

test.each([
  [true, { draft: true, title: 'fix: totals' }],
  [false, { draft: false, title: '[Draft] fix: totals', body: expect.stringContaining('This is a draft') }],
])('a draft, where draft support is %s', async (drafts, expected) => {
  const { github, forge } = await setUp({ drafts });
  expect((await forge.ensurePullRequest({ ...request, draft: true })).draft).toBe(true);
  expect(github.pulls).toMatchObject([expected]);
});

test.each([
  [{ status: 429, headers: { 'retry-after': '9' } }, 9000],
  [{ status: 403, headers: { 'retry-after': '30' } }, 30_000],
  [{ status: 403, headers: { 'x-ratelimit-remaining': '0', 'x-ratelimit-reset': '1' } }, 1000],
  [{ status: 403, body: { message: 'You have exceeded a secondary rate limit.' } }, 60_000],
  [{ status: 503 }, 2000],
])('%j asks for a retry in %i ms', async (reply, retryAfterMs) => {
  const { github, forge } = await setUp();
  github.fail(/^POST/, reply);
  await expect(forge.ensurePullRequest(request)).rejects.toMatchObject({ retryAfterMs });
  expect(github.pulls).toEqual([]);
});

test.each([
  [401, 'Bad credentials', /set GITHUB_TOKEN/],
  [403, 'Resource not accessible', /write permission/],
  [404, 'Not Found', /check the name acme\/shop/],
  [422, 'No commits between main and warroom/fix', /No commits between/],
])('%i is final, and says what to do', async (status, message, expected) => {
  const { github, forge } = await setUp();
  github.fail(/^POST/, { status, body: { message } });
  const attempt = forge.ensurePullRequest(request);
  await expect(attempt).rejects.toThrow(UsageError);
  await expect(attempt).rejects.toThrow(expected);
});

test("an App signs in with its key, given as a path or as text, and lends git its installation's token", async () => {
  const { publicKey, privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
  const pem = privateKey.export({ type: 'pkcs1', format: 'pem' });
  const path = join(scratch(), 'app.pem');
  writeFileSync(path, pem);
  const { github } = await setUp({ app: { id: 5, publicKey } });
  const env = { GITHUB_API_URL: github.env.GITHUB_API_URL, GITHUB_APP_ID: '5' };

  const forge = await forgeFor({ ...env, GITHUB_APP_PRIVATE_KEY: path });
  await forge.ensurePullRequest(request);
  expect(Object.values(await forge.credentials())).toContain(
    `Authorization: Basic ${btoa('x-access-token:ghs_installationToken')}`,
  );
  const inline = { ...env, GITHUB_APP_PRIVATE_KEY: pem.replaceAll('\n', '\\n'), GITHUB_APP_INSTALLATION_ID: '77' };
  expect(await (await forgeFor(inline)).findPullRequest(request.branch)).toMatchObject({ state: 'open' });
  expect(github.requests.filter((line) => line.endsWith('/installation'))).toHaveLength(1);
  await expect((await forgeFor({ ...inline, GITHUB_APP_ID: '6' })).credentials()).rejects.toThrow(
    /check GITHUB_APP_ID/,
  );
});

test("it opens one pull request on a third party's GitHub emulator, which would accept two", async () => {
  const seed = { users: [{ login: 'acme' }], repos: [{ owner: 'acme', name: 'shop', auto_init: true }] };
  const emulator = await startEmulator('github', { github: seed });
  onTestFinished(emulator.close);
  const forge = await forgeFor({ GITHUB_API_URL: emulator.url, GITHUB_TOKEN: 'any' });
  const first = await forge.ensurePullRequest({ ...request, draft: true });
  expect(first).toEqual({ url: expect.stringMatching(/acme\/shop\/pull\/1$/), state: 'open', draft: true });
  expect(await forge.ensurePullRequest(request)).toEqual(first);
});
