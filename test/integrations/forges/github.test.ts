import { generateKeyPairSync } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { UsageError } from '../../../src/domain/errors.ts';
import { ensureComment } from '../../../src/integrations/forge/comments.ts';
import { connectForge } from '../../../src/integrations/project-forge.ts';
import { scratch } from '../../support/scratch.ts';
import { startEmulator } from '../../support/stand-in.ts';
import { connect, REQUEST } from './set-up.ts';

const forgeFor = (env) => connectForge({ repo: '/unused', github: 'acme/shop' }, env);

test.each([
  ['https://github.com/acme/shop', undefined, 'https://github.com/acme/shop.git'],
  ['git@github.com:acme/shop.js.git', undefined, 'https://github.com/acme/shop.js.git'],
  [
    'ssh://git@git.corp.test:2222/acme/shop.git/',
    'https://git.corp.test/api/v3/',
    'https://git.corp.test/acme/shop.git',
  ],
  ['https://corp.ghe.com/acme/shop', 'https://api.corp.ghe.com', 'https://corp.ghe.com/acme/shop.git'],
  ['https://git.corp.test/acme/shop', undefined, null],
  ['https://github.com.evil.test/acme/shop', undefined, null],
  ['https://github.com@evil.test/acme/shop', undefined, null],
  ['/srv/github.com/acme/shop', undefined, null],
])('%s with the API %s is %s', async (repo, GITHUB_API_URL, expected) => {
  const forge = await connectForge({ repo }, { GITHUB_TOKEN: 't', GITHUB_API_URL });
  expect(forge?.gitUrl ?? null).toBe(expected);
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

test.each(['github-actions[bot]', 'github-actions'])(
  'a token that is no user knows the comments of its bot, %s',
  async (bot) => {
    const { service: github, forge } = await connect('github', { bot });
    const pull = await forge.ensurePullRequest(REQUEST);
    const [{ comments }] = github.pulls;
    const authors = ['github-actions', 'another[bot]'];
    for (const author of authors) github.write(comments, { author, body: '<!-- warroom:key -->' });
    for (const text of ['First', 'Second']) await ensureComment(forge, pull, 'key', text);
    expect(comments.map(({ author }) => author)).toEqual([...authors, 'github-actions[bot]']);
    expect(comments.map(({ body }) => body.slice(0, 4))).toEqual(['<!--', '<!--', 'Seco']);
  },
);

test.each([
  [true, { draft: true, title: 'fix: totals' }],
  [false, { draft: false, title: '[Draft] fix: totals', description: expect.stringContaining('This is a draft') }],
])('a draft, where draft support is %s', async (drafts, expected) => {
  const { service: github, forge } = await connect('github', { drafts });
  expect((await forge.ensurePullRequest({ ...REQUEST, draft: true })).draft).toBe(true);
  expect(github.pulls).toMatchObject([expected]);
});

test.each([
  [{ status: 403, headers: { 'retry-after': '30' } }, 30_000],
  [{ status: 403, headers: { 'x-ratelimit-remaining': '0', 'x-ratelimit-reset': '1' } }, 1000],
  [{ status: 403, body: { message: 'You have exceeded a secondary rate limit.' } }, 60_000],
  [{ status: 503 }, 2000],
])('%j asks for a retry in %i ms', async (reply, retryAfterMs) => {
  const { service: github, forge } = await connect('github');
  github.fail(/^POST/, reply);
  await expect(forge.ensurePullRequest(REQUEST)).rejects.toMatchObject({ retryAfterMs });
  expect(github.pulls).toEqual([]);
});

test.each([
  [403, 'Resource not accessible', /write permission/],
  [404, 'Not Found', /check the name acme\/shop/],
  [422, 'No commits between main and warroom/fix', /No commits between/],
])('%i is final, and says what to do', async (status, message, expected) => {
  const { service: github, forge } = await connect('github');
  github.fail(/^POST/, { status, body: { message } });
  const attempt = forge.ensurePullRequest(REQUEST);
  await expect(attempt).rejects.toThrow(UsageError);
  await expect(attempt).rejects.toThrow(expected);
});

test("an App signs in with its key, given as a path or as text, and lends git its installation's token", async () => {
  const { publicKey, privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
  const pem = privateKey.export({ type: 'pkcs1', format: 'pem' });
  const path = join(scratch(), 'app.pem');
  writeFileSync(path, pem);
  const { service: github } = await connect('github', { app: { id: 5, publicKey } });
  const env = { GITHUB_API_URL: github.env.GITHUB_API_URL, GITHUB_APP_ID: '5' };

  const forge = await forgeFor({ ...env, GITHUB_APP_PRIVATE_KEY: path });
  const pull = await forge.ensurePullRequest(REQUEST);
  for (const text of ['First', 'Second']) await ensureComment(forge, pull, 'key', text);
  expect(github.pulls[0].comments).toMatchObject([{ author: 'app[bot]' }]);
  expect(Object.values(await forge.credentials())).toContain(
    `Authorization: Basic ${btoa('x-access-token:ghs_installationToken')}`,
  );
  const inline = { ...env, GITHUB_APP_PRIVATE_KEY: pem.replaceAll('\n', '\\n'), GITHUB_APP_INSTALLATION_ID: '77' };
  expect(await (await forgeFor(inline)).findPullRequest(REQUEST.branch)).toMatchObject({ state: 'open' });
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
  const first = await forge.ensurePullRequest({ ...REQUEST, draft: true });
  expect(first).toMatchObject({ url: expect.stringMatching(/acme\/shop\/pull\/1$/), state: 'open', draft: true });
  expect(await forge.ensurePullRequest(REQUEST)).toEqual(first);
});
