import { execSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { UsageError } from '../../../src/domain/errors.ts';
import { RetryLaterError } from '../../../src/domain/retry-later.ts';
import { createForge } from '../../../src/integrations/create-forge.ts';
import { ensureCommit } from '../../../src/workspace/commit/ensure-commit.ts';
import { Mirror } from '../../../src/workspace/git/mirror.ts';
import { startGitHub } from '../../support/github.ts';
import { createRepo, gitIn } from '../../support/repo.ts';
import { scratch } from '../../support/scratch.ts';

const BRANCH = 'warroom/fix';
const diff = '--- a/a.txt\n+++ b/a.txt\n@@ -1 +1 @@\n-bug\n+fix\n';

/** `source` picks the project's repo; `env` replaces the GitHub stand-in's variables. */
async function setUp(source, env) {
  const checkout = createRepo(scratch());
  checkout.commit('First', { 'a.txt': 'bug\n' });
  const bare = scratch();
  checkout.git('clone', '-q', '--bare', '.', bare);
  const github = await startGitHub({ bare });
  onTestFinished(github.close);
  const repo = { checkout: checkout.dir, bare, http: github.cloneUrl }[source];
  const home = join(scratch(), "it's home");
  const forge = await createForge(
    { repo, github: 'acme/shop' },
    { env: env ?? github.env, pullRequestDir: join(home, 'pulls') },
  );
  const mirror = await Mirror.open(home, repo, forge.credentials);
  const commit = async (message = 'Fix') => {
    await mirror.fetch();
    return ensureCommit(mirror, { base: await mirror.resolve(), diff, message, date: '2026-03-04T10:00:00Z' });
  };
  return { checkout, bare, github, home, forge, mirror, commit };
}

test.each(['bare', 'http', 'checkout'])(
  'with a %s repo, the branch reaches GitHub and nothing else changes',
  async (source) => {
    const { checkout, bare, forge, mirror, commit } = await setUp(source);
    const before = checkout.git('show-ref');
    const fix = await commit();
    await forge.ensureBranch(mirror, BRANCH, fix);
    await forge.ensureBranch(mirror, BRANCH, fix);
    expect(gitIn(bare, 'show-ref')).toBe(`${before}\n${fix} refs/heads/${BRANCH}`);
    expect(checkout.git('show-ref')).toBe(before);
  },
);

test('git gets the token for that host alone, and leaves it on no disk', async () => {
  const { github, home, forge, mirror, commit } = await setUp('http');
  await forge.ensureBranch(mirror, BRANCH, await commit());
  const env = await forge.credentials();
  const headerFor = (url) => mirror.try(['config', '--get-urlmatch', 'http.extraHeader', url], { env });
  const secret = (await headerFor(github.cloneUrl)).stdout.toString().trim().split(' ')[2];
  expect(atob(secret)).toBe(`x-access-token:${github.env.GITHUB_TOKEN}`);
  expect((await headerFor('https://elsewhere.test/acme/shop.git')).exitCode).toBe(1);
  const files = readdirSync(home, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  const written = files.map(({ parentPath, name }) => readFileSync(join(parentPath, name), 'latin1')).join('');
  expect([secret, github.env.GITHUB_TOKEN].filter((text) => written.includes(text))).toEqual([]);
});

test("a checkout's unpushed commits are not published", async () => {
  const { checkout, bare, forge, mirror, commit } = await setUp('checkout');
  checkout.commit('Private', { 'notes.txt': 'not yet\n' });
  await expect(forge.ensureBranch(mirror, BRANCH, await commit())).rejects.toThrow(/main has commits that .* lacks/);
  expect(gitIn(bare, 'branch', '--list', BRANCH)).toBe('');
});

test("a person's commits on top of the fix are left alone", async () => {
  const { checkout, bare, forge, mirror, commit } = await setUp('bare');
  const fix = await commit();
  await forge.ensureBranch(mirror, BRANCH, fix);
  checkout.git('pull', '-q', bare, BRANCH);
  const theirs = checkout.commit('Polish');
  checkout.git('push', '-q', bare, `HEAD:${BRANCH}`);
  await forge.ensureBranch(mirror, BRANCH, fix);
  expect(gitIn(bare, 'rev-parse', BRANCH)).toBe(theirs);
});

test.each([
  ['GitHub', undefined],
  ['the local forge', {}],
])('%s never forces, and never writes to the default branch', async (_, env) => {
  const { bare, forge, mirror, commit } = await setUp('bare', env);
  const fix = await commit();
  await forge.ensureBranch(mirror, BRANCH, fix);
  await expect(forge.ensureBranch(mirror, BRANCH, await commit('Another'))).rejects.toThrow(/holds other work/);
  await expect(forge.ensureBranch(mirror, 'main', fix)).rejects.toThrow(/default branch/);
  await expect(forge.ensureBranch(mirror, 'a:main', fix)).rejects.toThrow(/not a valid branch name/);
  expect(gitIn(env ? mirror.dir : bare, 'rev-parse', BRANCH)).toBe(fix);
  expect(gitIn(bare, 'log', '--format=%s', 'main')).toBe('First');
});

test('a refused push is final, an outage is not, and a push whose answer is lost counts', async () => {
  const { bare, github, forge, mirror, commit } = await setUp('http');
  const fix = await commit();
  github.fail(/^POST .*receive-pack/, { status: 503 });
  await expect(forge.ensureBranch(mirror, BRANCH, fix)).rejects.toThrow(RetryLaterError);
  github.fail(/^GET .*info\/refs/, { status: 403 });
  await expect(forge.ensureBranch(mirror, BRANCH, fix)).rejects.toThrow(UsageError);
  github.fail(/^POST .*receive-pack/, { status: 502 }, { after: true });
  await forge.ensureBranch(mirror, BRANCH, fix);
  expect(gitIn(bare, 'rev-parse', BRANCH)).toBe(fix);
  writeFileSync(join(bare, 'hooks/pre-receive'), '#!/bin/sh\necho branches are frozen\nexit 1\n', { mode: 0o755 });
  await expect(forge.ensureBranch(mirror, 'warroom/other', fix)).rejects.toThrow(
    /refused the push.*branches are frozen/,
  );
});

test('the local forge writes the pull request as Markdown, and its fetch line works', async () => {
  const { checkout, home, forge, mirror, commit } = await setUp('checkout', {});
  const fix = await commit();
  const request = {
    branch: BRANCH,
    base: 'main',
    title: 'fix: totals',
    body: '## Summary\n',
    draft: true,
    marker: 'inc-1',
  };
  expect(await forge.findPullRequest(BRANCH)).toBeNull();
  for (const _try of [1, 2]) {
    await forge.ensureBranch(mirror, BRANCH, fix);
    expect(await forge.ensurePullRequest(request)).toEqual(await forge.findPullRequest(BRANCH));
  }
  const { url } = await forge.findPullRequest(BRANCH);
  expect(readFileSync(fileURLToPath(url), 'utf8')).toMatch(
    /^# Draft: fix: totals\n\nMerges `warroom\/fix` into `main`.\n\n## Summary/,
  );
  expect(readdirSync(join(home, 'pulls'))).toHaveLength(1);
  expect(checkout.git('branch', '--list', BRANCH)).toBe('');
  execSync(await forge.fetchCommand(mirror, BRANCH), { cwd: checkout.dir, stdio: 'pipe' });
  expect(checkout.git('rev-parse', BRANCH)).toBe(fix);
});
