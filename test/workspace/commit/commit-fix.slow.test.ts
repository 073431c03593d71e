import { chmodSync, existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { commitFix, ensureCommit } from '../../../src/workspace/commit/commit-fix.ts';
import { Mirror } from '../../../src/workspace/git/mirror.ts';
import { createRepo, gitIn, writeFiles } from '../../support/repo.ts';
import { scratch } from '../../support/scratch.ts';
import { createWorkspaces } from '../../support/workspaces.ts';

const DIFF = '--- a/a.txt\n+++ b/a.txt\n@@ -1 +1 @@\n-bug\n+fix\n';
const script = (body) => `#!/bin/sh\n${body}\n`;
const OBJECTS = script('echo "no to $(git diff --cached --name-only): $(cat a.txt)"; exit 1');

/** Runs `commitFix` on a repository with the executable `scripts`, and checks that no workspace is left. */
async function ship({ scripts = {}, files = {}, hooksPath, setup, sandbox, ...changes }) {
  const repo = createRepo(scratch());
  writeFiles(repo.dir, scripts);
  for (const path of Object.keys(scripts)) chmodSync(join(repo.dir, path), 0o755);
  const base = repo.commit('Base', { 'a.txt': 'bug\n', '.gitignore': 'private\n', ...files });
  if (hooksPath) repo.git('config', 'core.hooksPath', hooksPath);
  const home = scratch();
  const workspaces = await createWorkspaces(home, repo.dir, { setup }, sandbox);
  onTestFinished(() => workspaces.sandbox.close());
  const fix = { base, diff: DIFF, message: 'fix: it\n\n$(false)\n', date: '2026-03-04T10:00:00.000Z', ...changes };
  const result = await commitFix(workspaces, fix);
  const folder = join(home, 'workspaces');
  expect(existsSync(folder) ? readdirSync(folder) : []).toEqual([]);
  return { result, repo, fix, mirror: workspaces.mirror };
}

const refusal = (reason, detail) => ({ ok: false, reason, detail: expect.stringMatching(detail) });

test('with no hooks it needs no sandbox, and any worker makes the same commit', async () => {
  const { result, repo, fix, mirror } = await ship({ sandbox: 'off', setup: 'echo built > a.txt; touch stray' });
  expect(gitIn(mirror.dir, 'show', '--format=%P %an %aI%n%B', '--name-only', result.commit)).toBe(
    `${fix.base} warroom 2026-03-04T10:00:00+00:00\n${fix.message}\n\na.txt`,
  );
  expect(gitIn(mirror.dir, 'show', `${result.commit}:a.txt`)).toBe('fix');
  const elsewhere = await Mirror.open(scratch(), repo.dir);
  await elsewhere.fetch();
  expect(await ensureCommit(elsewhere, fix)).toBe(result.commit);
});

test.each([
  ['tracked in .githooks', { scripts: { '.githooks/pre-commit': OBJECTS } }],
  ['of husky 9, not installed', { files: { '.husky/pre-commit': OBJECTS } }],
  ['of husky 8, not installed', { files: { '.husky/pre-commit': `. "$(dirname "$0")/_/husky.sh"\n${OBJECTS}` } }],
  ['that set-up points to', { scripts: { 'tools/pre-commit': OBJECTS }, setup: 'git config core.hooksPath tools' }],
  [
    'that set-up copies',
    { scripts: { check: OBJECTS }, setup: 'd=$(git rev-parse --git-path hooks); mkdir -p $d; cp check $d/pre-commit' },
  ],
  ["in a checkout's own folder", { scripts: { '.git/hooks/pre-commit': OBJECTS } }],
  ["at a checkout's tracked hooksPath", { scripts: { 'tools/pre-commit': OBJECTS }, hooksPath: './tools/' }],
  ["at a checkout's untracked hooksPath", { scripts: { 'private/pre-commit': OBJECTS }, hooksPath: 'private' }],
])('a hook %s sees the fix and can refuse it', async (_, options) => {
  expect((await ship(options)).result).toEqual(refusal('hook-failed', /exited with 1: no to a.txt: fix$/));
});

test('a hook that stages the files again does not change a file that is stored with CRLF', async () => {
  const scripts = { '.githooks/pre-commit': script('git add --renormalize .') };
  const attributes = '--- /dev/null\n+++ b/.gitattributes\n@@ -0,0 +1 @@\n+*.txt text eol=lf\n';
  const { result, mirror } = await ship({ scripts, files: { 'old.txt': 'a\r\nb\r\n' }, diff: DIFF + attributes });
  expect(gitIn(mirror.dir, 'show', `${result.commit}:old.txt`)).toBe('a\r\nb');
});

test('hooks see the message and the branch, may leave a cache, and cannot write outside', async () => {
  const outside = join(scratch(), 'escaped');
  const scripts = {
    '.githooks/pre-commit': script(`touch ${outside} .lint-cache; [ "$(git symbolic-ref --short HEAD)" = warroom/x ]`),
    '.githooks/commit-msg': script('grep -q "^fix: " "$1"'),
  };
  const { result, mirror, fix } = await ship({ scripts, branch: 'warroom/x' });
  expect(result).toEqual({ ok: true, commit: await ensureCommit(mirror, fix) });
  expect(existsSync(outside)).toBe(false);
  expect((await ship({ scripts, branch: 'warroom/x', message: 'Fix it' })).result.reason).toBe('hook-failed');
});

test.each([
  ['echo tidy >> a.txt', /changed a.txt/],
  ['echo x > extra; git add extra', /changed extra/],
])('a hook that runs %j changes the proven tree', async (body, detail) => {
  expect((await ship({ scripts: { '.githooks/pre-commit': script(body) } })).result).toEqual(
    refusal('hook-failed', detail),
  );
});

test('hooks are never skipped: not for want of a sandbox, and not by a fix that removes them', async () => {
  const files = { '.husky/pre-commit': 'true\n' };
  expect((await ship({ files, sandbox: 'off' })).result).toEqual(refusal('hook-failed', /only in a sandbox/));
  const diff = `${DIFF}--- a/.husky/pre-commit\n+++ /dev/null\n@@ -1 +0,0 @@\n-true\n`;
  expect((await ship({ files, diff })).result).toEqual(refusal('hook-failed', /changes .husky\/pre-commit/));
});

test("what a hook writes into the workspace's repository never runs outside the sandbox", async () => {
  const outside = join(scratch(), 'escaped');
  const hook = script(`git config core.fsmonitor 'touch ${outside}'
git config filter.x.clean 'touch ${outside}; cat'
echo '* filter=x' > .gitattributes`);
  expect((await ship({ scripts: { '.githooks/post-commit': hook } })).result.ok).toBe(true);
  expect(existsSync(outside)).toBe(false);
});

test.each([
  [{ setup: 'echo no registry; exit 3' }, refusal('worktree-setup', /exited with 3: no registry/)],
  [{ diff: DIFF.replace('-bug', '-other') }, refusal('apply-failed', /does not apply/)],
  [{ diff: '' }, refusal('apply-failed', /changes nothing/)],
])('%j is declined', async (options, expected) => {
  expect((await ship(options)).result).toEqual(expected);
});
