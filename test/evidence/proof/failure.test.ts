import { spawnSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { describeFailure, whyUnusable } from '../../../src/evidence/failure.ts';
import { passesNeeded } from '../../../src/evidence/proof/repeats.ts';
import { reproductionIn } from '../../../src/evidence/ticket-reproduction.ts';
import { isDocPath, isTestPath } from '../../../src/workspace/ecosystems/paths.ts';
import { writeFiles } from '../../support/repo.ts';
import { scratch } from '../../support/scratch.ts';

const cwd = scratch();
writeFiles(cwd, { 'cli.js': 'console.log(41);\nexports.first = (list) => list[0];\n' });
const exited = (output, exitCode = 1) => ({ outcome: 'exited', exitCode, output });

function judge(command, complaint) {
  const { stdout, stderr, status } = spawnSync('sh', ['-c', command], { cwd, encoding: 'utf8' });
  expect(status).not.toBe(0);
  return whyUnusable(
    { kind: 'command', author: 'model', command, files: [] },
    exited(stdout + stderr, status),
    complaint,
  );
}

test.each([
  ['node cli.js | grep 42', 'It prints 41.'],
  ['test "$(node cli.js)" = 42', 'It prints 41.'],
  [`node -e "require('assert').equal(require('./cli').first([1]), 2)"`, 'RangeError: too long'],
  [`node -e "require('./cli').first(null)"`, "TypeError: Cannot read properties of null (reading '0')"],
  [`node -e "require('./cli'); JSON.parse('{')"`, 'Saving crashes.'],
  [`node -e "require('./gone')"`, "Error: Cannot find module './gone'"],
])('accepts %s', (command, complaint) => {
  expect(judge(command, complaint)).toBeNull();
});

test.each([
  [`node -e "require('./cli').first(("`, /syntax error/],
  [`node -e "require('./gone')"`, /missing import/],
  ['no-such-program | grep 42', /missing command/],
  ['grep -q 42 cli.js', /only inspects/],
  [`node -e "process.exit(+!require('fs').readFileSync('cli.js').includes('42'))"`, /only inspects/],
  ['echo broken; exit 1', /none of the project/],
  [`node -e "require('./cli').last([])"`, /complaint reports/],
])('refuses %s', (command, reason) => {
  expect(judge(command, 'RangeError: Cyclic object value')).toMatch(reason);
});

test.each([
  ['  File "a.py", line 1\n    def (\n        ^\nSyntaxError: invalid syntax', 'a syntax error'],
  ["ModuleNotFoundError: No module named 'cart'", 'a missing import'],
  ['./cart.go:4:2: undefined: total', 'a compile error'],
  ['error[E0425]: cannot find function `total`', 'a compile error'],
  ['no tests ran in 0.01s', 'finding no tests'],
  ['panic: runtime error: index out of range [3]', undefined],
])('sees what broke in %j', (output, cause) => {
  expect(describeFailure(exited(output)).broke?.cause).toBe(cause);
});

test('a signature does not depend on paths, numbers or addresses', () => {
  fc.assert(
    fc.property(fc.nat(), fc.stringMatching(/^[a-z]{1,8}$/), (n, dir) => {
      const { signature } = describeFailure(exited(`KeyError: row ${n} of /${dir}/a.csv at 0x${n.toString(16)}`));
      expect(signature).toBe('KeyError: row <n> of <path> at <n>');
    }),
  );
});

test('the rarer a failure, the more passes it takes', () => {
  expect([10, 8, 4, 1].map((failures) => passesNeeded(failures, 10))).toEqual([4, 5, 19, null]);
});

test('tells tests and docs from the product', () => {
  const paths = ['test/a.md', 'a_test.go', 'src/latest.js', 'CHANGELOG', 'src/history.js', 'requirements.txt'];
  expect(paths.filter(isTestPath)).toEqual(['test/a.md', 'a_test.go']);
  expect(paths.filter(isDocPath)).toEqual(['CHANGELOG']);
});

test.each([
  ['## Reproduction\n\nLike so:\n```console\n$ node a.js \\\n> --all\nTypeError: no\n```', 'node a.js \\\n--all'],
  ['**Steps to reproduce:**\r\n~~~sh\r\nmake bug\r\n~~~', 'make bug'],
  ['## Reproduction\n```js\nrun()\n```\n## Workaround\n```sh\nrm -r cache\n```', undefined],
  ['```sh\nnpm i\n```', undefined],
])('finds the reproduction in %j', (ticket, command) => {
  expect(reproductionIn(ticket)?.command).toBe(command);
});

test("a tagged block comes back as it was written, as the ticket's", () => {
  fc.assert(
    fc.property(fc.string(), (text) => {
      const command = `echo ${text}.`;
      expect(reproductionIn(`Broken.\n\`\`\`repro\n${command}\n\`\`\``)).toMatchObject({ command, author: 'ticket' });
    }),
  );
});
