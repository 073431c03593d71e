import { readFileSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { expect, test } from 'vitest';
import { createRedactor } from '../../src/domain/redact.ts';
import { findProgram } from '../../src/review/second-opinions/programs.ts';
import { askSecondOpinion } from '../../src/review/second-opinions/second-opinion.ts';
import { Mirror } from '../../src/workspace/git/mirror.ts';
import { parseDiff } from '../../src/workspace/git/parse-diff.ts';
import { createRepo } from '../support/repo.ts';
import { scratch } from '../support/scratch.ts';

const GITHUB_TOKEN = 'standInForgeToken1';
const repo = createRepo(scratch());
const base = repo.commit('Base', { 'Cart.jsx': 'old\n' });
const head = repo.commit('Change', { 'Cart.jsx': `old\n@total ${GITHUB_TOKEN}\n`, 'vite.config.jsx': 'run()\n' });
const mirror = await Mirror.open(scratch(), repo.dir);
await mirror.fetch();
const files = parseDiff(await mirror.text(['diff-tree', '-r', '-p', base, head]));
const fault = { priority: 'P1', concern: 'bug', path: 'Cart.jsx', line: 2, title: 'Wrong', quote: '\uff20total' };

/** Puts a program that runs `script` on a PATH of its own. `seen` reads what it was given. */
function install(name, script) {
  const dir = scratch();
  const record = `PATH=/usr/bin:/bin; cat >${dir}/input; echo "$@" >${dir}/args; env >${dir}/env; ls -A >${dir}/folder`;
  writeFileSync(join(dir, name), `#!/bin/sh\n${record}\n${script}\n`, { mode: 0o755 });
  const env = { PATH: dir, GITHUB_TOKEN, ANTHROPIC_API_KEY: 'a', OPENAI_API_KEY: 'o', GEMINI_API_KEY: 'g' };
  return {
    dir,
    ask: (more) =>
      askSecondOpinion(name, { mirror, head, files, env, redact: createRedactor(more?.env ?? env), ...more }),
    seen: (what) => readFileSync(join(dir, what), 'utf8'),
  };
}

const prints = (value) => `cat <<'END'\n${JSON.stringify(value)}\nEND`;

test.each([
  ['claude', '--tools= ', 'ANTHROPIC_API_KEY'],
  ['codex', '--sandbox=read-only', 'CODEX_API_KEY'],
  ['gemini', '--policy=deny.toml', 'GEMINI_API_KEY'],
])('%s gets the diff on its input, no tools, and no secret but its own', async (name, flag, key) => {
  const { ask, seen } = install(name, `echo 'Here it is:'; ${prints({ findings: [fault, { title: 'No place' }] })}`);
  expect(await ask()).toMatchObject({
    status: 'reviewed',
    reason: 'It gave 1 malformed finding.',
    findings: [{ ...fault, quote: '@total', endLine: 2, foundBy: [name] }],
  });
  expect(seen('input')).toContain('2\t+\uff20total [redacted]');
  expect(seen('args')).toContain(flag);
  expect(seen('env').match(/^\w+_(KEY|TOKEN)/gm)).toEqual([key]);
  expect(seen('folder')).not.toContain('Cart');
});

test('a missing program is noted, and one in a relative folder of PATH does not count', async () => {
  const { ask, dir } = install('claude', '');
  const reason = 'claude is not installed: put it on PATH.';
  expect(await ask({ env: { PATH: scratch() } })).toMatchObject({ status: 'skipped', reason });
  expect(await findProgram('claude', { PATH: relative('.', dir) })).toBeNull();
});

test.each([
  ['finds nothing', prints({ findings: [] }), 'reviewed', ''],
  ['only chats', 'echo Looks good', 'failed', 'Its answer holds no list of findings: Looks good'],
  ['is signed out', 'echo Sign in first >&2; exit 3', 'failed', 'It exited with code 3: Sign in first'],
  ['garbles every finding', prints({ findings: [1] }), 'failed', 'It gave 1 malformed finding.'],
  ['hangs', 'sleep 600', 'failed', 'It ran out of time.', 200],
])('a program that %s', async (_, script, status, reason, timeoutMs) => {
  expect(await install('claude', script).ask({ timeoutMs })).toMatchObject({ status, reason, findings: [] });
});

test('react-doctor gets the changed sources but no settings, and counts only on added lines', async () => {
  const diagnostic = (line) => ({ filePath: 'Cart.jsx', line, rule: 'hooks', severity: 'error', message: 'A hook' });
  const { ask, seen } = install('react-doctor', `${prints({ diagnostics: [diagnostic(1), diagnostic(2)] })}\nexit 1`);
  expect(await ask()).toMatchObject({ status: 'reviewed', findings: [{ line: 2, title: 'A hook' }] });
  expect(seen('folder')).toBe('Cart.jsx\npackage.json\n');
  expect(await ask({ files: [] })).toMatchObject({ status: 'skipped', reason: 'The change has no React.' });
});
