import { execSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { RetryLaterError, UsageError } from '../../../src/domain/errors.ts';
import { gitIn } from '../../support/repo.ts';
import { BRANCH, REQUEST, withRepository } from './set-up.ts';

test.each(['bare', 'http', 'checkout'])(
  'with a %s repo, the branch reaches GitHub and nothing else changes',
  async (source) => {
    const { checkout, bare, forge, mirror, commit } = await withRepository('github', source);
    const before = checkout.git('show-ref');
    const fix = await commit();
    await forge.ensureBranch(mirror, BRANCH, fix);
    await forge.ensureBranch(mirror, BRANCH, fix);
    expect(gitIn(bare, 'show-ref')).toBe(`${before}\n${fix} refs/heads/${BRANCH}`);
    expect(checkout.git('show-ref')).toBe(before);
  },
);

test('git gets the token for that host alone, and leaves it on no disk', async () => {
  const { service: github, home, forge, mirror, commit } = await withRepository('github', 'http');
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
  const { checkout, bare, forge, mirror, commit } = await withRepository('github', 'checkout');
  checkout.commit('Private', { 'notes.txt': 'not yet\n' });
  await expect(forge.ensureBranch(mirror, BRANCH, await commit())).rejects.toThrow(/main has commits that .* lacks/);
  expect(gitIn(bare, 'branch', '--list', BRANCH)).toBe('');
});

test("a person's commits on top of the fix are left alone", async () => {
  const { checkout, bare, forge, mirror, commit } = await withRepository('github', 'bare');
  const fix = await commit();
  await forge.ensureBranch(mirror, BRANCH, fix);
  checkout.git('pull', '-q', bare, BRANCH);
  const theirs = checkout.commit('Polish');
  checkout.git('push', '-q', bare, `HEAD:${BRANCH}`);
  await forge.ensureBranch(mirror, BRANCH, fix);
  expect(gitIn(bare, 'rev-parse', BRANCH)).toBe(theirs);
});

test('a refused push is final, an outage is not, and a push whose answer is lost counts', async () => {
  const { bare, service: github, forge, mirror, commit } = await withRepository('github', 'http');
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
  const { checkout, home, forge, mirror, commit } = await withRepository('local', 'checkout');
  const fix = await commit();
  await forge.ensureBranch(mirror, BRANCH, fix);
  const { url } = await forge.ensurePullRequest({ ...REQUEST, body: '## Summary\n', draft: true });
  expect(readFileSync(fileURLToPath(url), 'utf8')).toMatch(
    /^# Draft: fix: totals\n\nMerges `warroom\/fix` into `main`.\n\n## Summary/,
  );
  expect(readdirSync(join(home, 'pulls'))).toHaveLength(1);
  expect(checkout.git('branch', '--list', BRANCH)).toBe('');
  execSync(await forge.fetchCommand(mirror, BRANCH), { cwd: checkout.dir, stdio: 'pipe' });
  expect(checkout.git('rev-parse', BRANCH)).toBe(fix);
});
