import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { BaseTree } from '../../../src/evidence/regression/revert/base-tree.ts';
import { piecesOf } from '../../../src/evidence/regression/revert/pieces.ts';
import { workingReversals } from '../../../src/evidence/regression/revert/reversals.ts';
import { applyPatch } from '../../../src/workspace/git/trees.ts';
import { investigate, reversedLines, watchedWorkspaces } from '../../support/regression.ts';
import { createRepo } from '../../support/repo.ts';
import { scratch } from '../../support/scratch.ts';

const text = (...lines) => lines.map((line) => `${line}\n`).join('');

/** Investigates a history whose first commit is good and whose second is the culprit. */
async function reverse(steps, request = {}, settings = {}) {
  const repo = createRepo(scratch());
  const shas = steps.map((files, at) =>
    repo.commit(`Step ${at}`, typeof files === 'function' ? files(repo.dir) : files),
  );
  const workspaces = await watchedWorkspaces(repo.dir, settings);
  const report = await investigate(workspaces, { good: shas[0], ...request });
  expect(report.culprit?.sha).toBe(shas[1]);
  return { workspaces, report, lines: report.revert && (await reversedLines(workspaces, report)) };
}

it('reverses one line of one hunk, and leaves tests and the changelog alone', async () => {
  const { report, lines } = await reverse([
    { 'app.sh': text('name=a', ':', 'colour=red', 'answer=42', 'size=1', 'echo $answer'), 'test/a.sh': 'a\n' },
    {
      'app.sh': text('name=b', ':', 'colour=blue', 'answer=41', 'size=2', 'echo $answer'),
      'test/a.sh': 'b\n',
      'CHANGELOG.md': 'New.\n',
    },
  ]);
  expect(lines).toEqual(['+++ b/app.sh', '-answer=41', '+answer=42']);
  expect(report.revert).toMatchObject({ changedLines: 2, culpritLines: 11 });
});

it('does not pass by reversing a test or a file of the reproduction', async () => {
  const check = { path: 'check.sh', content: 'test $(sh app.sh) = $(cat test/expected)\n' };
  const repo = createRepo(scratch());
  const good = repo.commit('Answer', { 'app.sh': 'echo 42\n', 'test/expected': '42\n', 'check.sh': '' });
  repo.commit('Expect more', { 'test/expected': '43\n', 'check.sh': 'false\n' });
  const request = { good, command: 'sh check.sh', files: [check] };
  const report = await investigate(await watchedWorkspaces(repo.dir), request);
  // Only the expectation changed, and the product has never met it.
  expect([report.outcome, report.revert]).toEqual(['never-worked', undefined]);
});

it('keeps a later edit of the same line, in a renamed file with merge=union', async () => {
  const file = (line) => text('# Prints the answer.', 'unit=pieces', line, 'echo $answer');
  const { lines } = await reverse([
    { '.gitattributes': '* merge=union\n', 'app.sh': '. ./lib/*\n', 'lib/a.sh': file('answer=42; mode=old') },
    { 'lib/a.sh': file('answer=41; mode=old') },
    { 'lib/a.sh': null, 'lib/b.sh': file('answer=41; mode=new') },
  ]);
  expect(lines).toEqual(['+++ b/lib/b.sh', '-answer=41; mode=new', '+answer=42; mode=new']);
});

it('follows code that moved into a function of another file', async () => {
  const body = (step) => [
    'first_part_of_sum=40',
    `second_part_of_sum=${step}`,
    'echo $((first_part_of_sum + second_part_of_sum))',
  ];
  const { lines } = await reverse([
    { 'app.sh': text(...body(2)), 'sum.sh': text('# Helpers.') },
    { 'app.sh': text(...body(1)) },
    {
      'app.sh': text('. ./sum.sh', 'sum'),
      'sum.sh': text('# Helpers.', 'sum() {', ...body(1).map((line) => `  ${line}`), '}'),
    },
  ]);
  expect(lines).toEqual(['+++ b/sum.sh', '-  second_part_of_sum=1', '+  second_part_of_sum=2']);
});

it('puts back a lost statement where the rest of the old code no longer runs', async () => {
  const app = (helper, ...body) => text(`${helper}() { :; }`, 'answer() {', ...body, '}', 'set -e', 'answer');
  const { lines } = await reverse([
    { 'app.sh': app('prepare', '  prepare each one', '  echo 42') },
    { 'app.sh': app('prepare', '  prepare all') },
    { 'app.sh': app('ready', '  ready all') },
  ]);
  expect(lines).toEqual(['+++ b/app.sh', '+  echo 42']);
});

it('removes an inner block whole, not just its body', async () => {
  const guard = ['  if (n > 9) {', '    log(n);', '    if (n > 40) {', '      return 0;', '    }', '  }'];
  const app = (...extra) => text('const log = () => {};', 'module.exports = (n) => {', ...extra, '  return n;', '};');
  const command = `node -e "require('assert').equal(require('./app.js')(42), 42)"`;
  const { lines } = await reverse([{ 'app.js': app() }, { 'app.js': app(...guard) }], { command });
  expect(lines).toEqual(['+++ b/app.js', '-    if (n > 40) {', '-      return 0;', '-    }']);
});

it('reverses two files when both are needed', async () => {
  const { lines } = await reverse([
    { 'app.sh': 'echo $(cat a)$(cat b)\n', a: '4\n', b: '2\n', c: '1\n' },
    { a: '5\n', b: '3\n', c: '2\n' },
  ]);
  expect(lines).toEqual(['+++ b/a', '-5', '+4', '+++ b/b', '-3', '+2']);
});

it('prefers the reversal that breaks no test', async () => {
  const app = (a, b) => text(`a=${a}`, ':', `b=${b}`, 'test $a$b = 11 && echo 0 || echo 42');
  for (const kept of ['a', 'b']) {
    const { lines } = await reverse(
      [{ 'app.sh': app(0, 0) }, { 'app.sh': app(1, 1) }],
      {},
      { test: `. ./app.sh; test $${kept} = 1` },
    );
    expect(lines).toEqual(['+++ b/app.sh', ...(kept === 'a' ? ['-b=1', '+b=0'] : ['-a=1', '+a=0'])]);
  }
});

it('still offers a reversal if every one breaks a test', async () => {
  const { lines } = await reverse(
    [{ 'app.sh': 'echo 42\n' }, { 'app.sh': 'echo 41\n' }],
    {},
    { test: 'test $(sh app.sh) = 41' },
  );
  expect(lines).toEqual(['+++ b/app.sh', '-echo 41', '+echo 42']);
});

it('brings back a deleted file and a lost executable bit', async () => {
  const mode = (bits, files) => (dir) => {
    chmodSync(join(dir, 'tool'), bits);
    return files;
  };
  const repo = createRepo(scratch());
  repo.commit('Start', { 'app.sh': 'test -x tool && cat data 2>/dev/null; true\n', tool: 'x\n', data: '42\n' });
  const good = repo.commit('Good', mode(0o755, {})(repo.dir));
  repo.commit('Bad', mode(0o644, { data: null })(repo.dir));
  const { revert } = await investigate(await watchedWorkspaces(repo.dir), { good });
  expect(revert.patch).toMatch(/new file mode 100644[\s\S]*new mode 100755/);
});

it('keeps the bytes of a file that is not UTF-8', async () => {
  const file = (answer) => Buffer.from(`# caf\xe9\r\necho ${answer} #\r\n`, 'latin1');
  const { workspaces, report } = await reverse([{ 'app.sh': file(42) }, { 'app.sh': file(41) }]);
  const { tree } = await applyPatch(workspaces.mirror, report.culprit.sha, report.revert.patch);
  expect(await workspaces.mirror.readFile(tree, 'app.sh')).toEqual(file(42));
});

it('spends no trial on a hunk of the tests that stand in a source file', async () => {
  const source = (answer, name, tested) => {
    const tests = [1, 2, 3].map((at) => `    #[test]\n    fn answer_${at}() { answer(${tested}); }\n`);
    return `fn total() { ${answer} }\n\nfn ${name}() {}\n\n#[cfg(test)]\nmod tests {\n${tests.join('\n')}}\n`;
  };
  const steps = [{ 'lib.rs': source(42, 'old', 1) }, { 'lib.rs': source(41, 'new', 2) }];
  const repo = createRepo(scratch());
  const [parent, culprit] = steps.map((files) => repo.commit('Step', files));
  const baseTree = await BaseTree.at((await watchedWorkspaces(repo.dir)).mirror, culprit);
  const leads = { suspects: [], loaded: [], terms: new Map([['answer', 3]]) };
  const pieces = await piecesOf(baseTree, { parent, culprit }, leads, [], []);
  const firstLines = new Set();
  const fails = async (changes) => {
    firstLines.add(Math.min(...changes.map(({ start }) => start)));
    return false;
  };
  await workingReversals(baseTree, pieces, fails).next();
  expect([pieces.length, [...firstLines].sort()]).toEqual([5, [0, 2]]);
});
