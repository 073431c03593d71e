import { describe, expect, it } from 'vitest';
import { createRedactor } from '../../../src/domain/redact.ts';
import { prove } from '../../../src/evidence/proof/prove.ts';
import { uncommittedFiles } from '../../../src/evidence/reproduction-files/uncommitted.ts';
import { readWorkingTree } from '../../../src/evidence/reproduction-files/working-tree.ts';
import { diffTrees, overlay } from '../../../src/workspace/git/trees.ts';
import { investigate, jsonMemo, watchedWorkspaces } from '../../support/regression.ts';
import { createRepo, writeFiles } from '../../support/repo.ts';
import { scratch } from '../../support/scratch.ts';

const CHECK = 'out=$(sh app.sh) && test "$out" = 42';

async function history(...commits) {
  const repo = createRepo(scratch());
  const shas = commits.map((files, at) => repo.commit(`Commit ${at}`, files));
  return { ...repo, shas, workspaces: await watchedWorkspaces(repo.dir) };
}

describe('a fault of the environment', async () => {
  const { dir, workspaces } = await history({ 'app.sh': 'echo 42' }, { 'a.txt': '' }, { 'app.sh': 'echo 41' });

  it.each([
    [`. ./.env && ${CHECK}`, /\.env.*`copy`/],
    [`: "\${SHOP_KEY:?}" && ${CHECK}`, /SHOP_KEY.*`secrets`/],
    [`node -e "require('net').connect('db.sock')" && ${CHECK}`, /db\.sock.*`services`/],
    ['sh test/gone.sh', /test\/gone\.sh.*`--repro-file`/],
    ['node --test', /No test ran/],
  ])('is named after a run or two: %s', async (command, remedy) => {
    const report = await investigate(workspaces, { command });
    expect(report).toMatchObject({ outcome: 'unusable-reproduction', remedy: expect.stringMatching(remedy) });
    expect(report.output).toMatch(/\S/);
    expect(report.reproRuns).toBeLessThanOrEqual(2);
  });

  it('is named when a service does not start', async () => {
    const services = { prices: { start: 'echo no licence; exit 3', ready: 'false' } };
    expect(await investigate(await watchedWorkspaces(dir, { services }))).toMatchObject({
      outcome: 'unusable-reproduction',
      summary: expect.stringMatching(/prices.*no licence.*`services`/),
    });
  });

  it.each([
    ['unfinished', /SHOP_KEY/, `: "\${SHOP_KEY:?}" && ${CHECK}`],
    ['failed', /runs no test/, `${CHECK} && node --test`],
  ])('makes a proof %s: %s', async (outcome, summary, command) => {
    const { mirror } = workspaces;
    const base = await mirror.resolve();
    const patch = await diffTrees(mirror, base, await overlay(mirror, base, [{ path: 'app.sh', content: 'echo 42' }]));
    const reproduction = { kind: 'command', author: 'operator', command, files: [] };
    const proof = await prove(workspaces, { base, patch, reproduction, complaint: 'Wrong' }, { memo: jsonMemo() });
    expect(proof).toMatchObject({ outcome, summary: expect.stringMatching(summary) });
  });

  it('in set-up comes with its error, and with advice on set-up', async () => {
    const setup = 'echo "error: tea@9 is not published"; seq 5; exit 1';
    expect(await investigate(await watchedWorkspaces(dir, { setup }))).toMatchObject({
      summary: expect.stringContaining('tea@9 is not published'),
      remedy: expect.stringContaining('`setup`'),
    });
  });

  it('is not blamed on the commit that began to need the thing', async () => {
    const needs = (answer) => ({ 'app.sh': `: "\${SHOP_KEY:?}"\n\n\n\necho ${answer}\n` });
    const { workspaces } = await history({ 'app.sh': '\n\n\necho 42\n' }, needs(42), {
      'app.sh': `: "\${SHOP_KEY:?}"\n\n\n\nsh b.sh\n`,
      'b.sh': 'echo 41',
    });
    expect((await investigate(workspaces)).outcome).toBe('unusable-reproduction');
  });
});

describe('a bug whose symptom is a missing file', () => {
  it('is bisected if an older commit passes', async () => {
    const start = { 'app.sh': 'cat data/answer.txt\n', 'data/answer.txt': '42' };
    const { shas, workspaces } = await history(start, { 'app.sh': 'cat data/anwser.txt\n' }, { 'a.txt': '' });
    expect(await investigate(workspaces)).toMatchObject({ outcome: 'culprit', culprit: { sha: shas[1] } });
  });

  it('is searched for if the complaint says so', async () => {
    const { workspaces } = await history({ 'app.sh': 'cat data/answer.txt' }, { 'a.txt': '' });
    const report = await investigate(workspaces, { complaint: 'It cannot find answer.txt.' });
    expect(report.outcome).toBe('never-worked');
  });
});

it('a committed check goes back to the commits before it, with its helper', async () => {
  const check = {
    'tools/answer.sh': '. tools/same.sh\nsame "$(sh app.sh)" 42 || exit 1',
    'tools/same.sh': 'same() { test "$1" = "$2"; }',
  };
  const { shas, workspaces } = await history({ 'app.sh': 'echo 42' }, { 'app.sh': 'echo 41' }, check);
  const report = await investigate(workspaces, { command: 'sh tools/answer.sh' });
  expect(report).toMatchObject({ outcome: 'culprit', culprit: { sha: shas[1] } });
});

it('a Rust test inside a source file leads to a proven fix, without the edit beside it', async () => {
  const lib = (body) => `pub fn total(price: u8, count: u8) -> u8 {\n    ${body}\n}\n`;
  const tests =
    '\n#[cfg(test)]\nmod tests {\n    #[test]\n    fn three() {\n        assert_eq!(super::total(3, 5), 15);\n    }\n}\n';
  const manifest = {
    'Cargo.toml': '[package]\nname = "shop"\nversion = "0.1.0"\nedition = "2021"\n',
    '.gitignore': 'target\nCargo.lock\n',
  };
  const { dir, shas, workspaces } = await history(
    { ...manifest, 'src/lib.rs': lib('price * count') },
    { 'src/lib.rs': lib('price + count') },
  );
  writeFiles(dir, { 'src/lib.rs': lib('15') + tests });
  const command = 'cargo test --lib three';
  const { files } = await uncommittedFiles(await readWorkingTree(dir), {
    command,
    dir: '',
    paths: [],
    redact: createRedactor({}),
  });
  const { revert } = await investigate(workspaces, { command, files });
  const reproduction = { kind: 'command', author: 'operator', command, files };
  const proof = await prove(
    workspaces,
    { base: shas[1], patch: revert.patch, reproduction, complaint: 'Wrong' },
    { memo: jsonMemo() },
  );
  expect(proof).toMatchObject({ outcome: 'proven', flags: [] });
  expect(String(await workspaces.mirror.readFile(proof.tree, 'src/lib.rs'))).toBe(lib('price * count') + tests);
});

it.each([
  ['is the first test', {}],
  ['joins others', Object.fromEntries([...'abcdefghi'].map((name) => [`test/${name}.sh`, 'true']))],
])('a committed test that only a glob finds, and that %s, leads to the commit with the bug', async (_, others) => {
  const bug = { 'test/z.sh': CHECK };
  const { shas, workspaces } = await history({ 'app.sh': 'echo 42', ...others }, { 'app.sh': 'echo 41' }, bug);
  const report = await investigate(workspaces, { command: 'for t in test/*.sh; do sh "$t" || exit 1; done' });
  expect(report).toMatchObject({ outcome: 'culprit', culprit: { sha: shas[1] } });
});

it('commits that lack the task which runs the check are no sign that it never worked', async () => {
  const task = { 'package.json': JSON.stringify({ scripts: { answer: CHECK } }) };
  const { workspaces } = await history({ 'app.sh': 'echo 41', 'package.json': '{}' }, task, { 'a.txt': '' });
  const report = await investigate(workspaces, { command: 'npm run answer' });
  expect(report).toMatchObject({ outcome: 'unfinished', remedy: expect.stringContaining('Older commits') });
});
