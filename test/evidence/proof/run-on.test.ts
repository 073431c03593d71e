import { spawnSync } from 'node:child_process';
import { chmodSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { runningOn, stepsOf } from '../../../src/evidence/suite/chains.ts';
import { writeKit } from '../../../src/evidence/suite/kit.ts';
import { neverOpened, readCommand, stopInForce } from '../../../src/evidence/suite/left-out.ts';
import { preferReports } from '../../../src/evidence/suite/read-results.ts';
import { shellQuote } from '../../../src/text/shell-quote.ts';
import { npmSuite } from '../../../src/workspace/ecosystems/modules/npm/suite.ts';
import { namesOf } from '../../../src/workspace/ecosystems/suite/results.ts';
import {
  ignoresFailure,
  parseByRunner,
  parseTestOutput,
  saysStopped,
} from '../../../src/workspace/ecosystems/test-output.ts';
import { writeFiles } from '../../support/repo.ts';
import { scratch } from '../../support/scratch.ts';

// Fixtures are the runners' own output.
const fixture = (name) => readFileSync(new URL(`fixtures/${name}.txt`, import.meta.url), 'utf8');
const sourceOf = (files) => ({ paths: Object.keys(files), read: async (path) => files[path] ?? '' });
const NO_RECORDS = { reports: [], steps: [], dropped: [] };
const PROGRAMS = ['node', 'pnpm', 'python3', 'go', 'cargo', 'mvn', 'gradlew', 'mix', 'php', 'bundle', 'make'];

/** Runs `line` among programs that print their arguments. */
async function argumentsOf(line, asksForReports = false) {
  const dir = scratch();
  writeFiles(dir, Object.fromEntries(PROGRAMS.map((name) => [name, `#!/bin/sh\nprintf '%s\\0' "$@"`])));
  for (const name of PROGRAMS) chmodSync(join(dir, name), 0o755);
  const kit = await writeKit(dir, sourceOf({}), line, asksForReports);
  const env = { PATH: `${dir}:/usr/bin:/bin` };
  return spawnSync('sh', ['-c', kit.line], { cwd: dir, env, encoding: 'utf8' }).stdout.split('\0').slice(0, -1);
}

test.each([
  ['python3 -m pytest -xq --maxfail 2 -- a', '-m pytest -xq --maxfail=0 --continue-on-collection-errors -- a'],
  ['python3 -m unittest discover -f', '-m unittest discover -v'],
  ['python3 tool.py -f -x', 'tool.py -f -x'],
  ['node --expose-gc node_modules/.bin/jest --bail 2 src', '--expose-gc node_modules/.bin/jest src --bail=0'],
  ['node node_modules/mocha/bin/mocha.js -b', 'node_modules/mocha/bin/mocha.js --no-bail'],
  ['node scripts/jest.js --bail', 'scripts/jest.js --bail'],
  ['node node_modules/.bin/turbo run test -- -u', 'node_modules/.bin/turbo run test --continue -- -u'],
  ['pnpm -r test', '--no-bail -r test'],
  ['pnpm test', 'test'],
  ['go test -failfast ./... -args x', 'test -v -failfast=false ./... -args x'],
  ['go run . test', 'run . test'],
  ['cargo test --no-fail-fast -- --nocapture', 'test --no-fail-fast -- --nocapture'],
  ['mvn -ff test', 'test --fail-at-end -Dmaven.test.failure.ignore=true -Dsurefire.skipAfterFailureCount=0'],
  ['mvn deploy', 'deploy'],
  ['CI=1 ./gradlew test --fail-fast', 'test --continue'],
  ['mix test --max-failures 1', 'test --max-failures 1000000'],
  ['php vendor/bin/phpunit --stop-on-defect tests', 'vendor/bin/phpunit tests'],
  ['bundle exec rspec --fail-fast=3', 'exec rspec'],
  ['make test', 'test --keep-going'],
])('%s goes on after a failure', async (line, expected) => {
  expect((await argumentsOf(line)).join(' ')).toBe(expected);
});

test('asks for a report only where the command does not choose its own', async () => {
  expect((await argumentsOf('node node_modules/.bin/jest', true)).join(' ')).toMatch(/--json --outputFile=\/.*jest$/);
  expect(await argumentsOf('node --test --test-reporter=dot', true)).toEqual(['--test', '--test-reporter=dot']);
  expect(await argumentsOf('node run.js "node --test a.js"', true)).toEqual(['run.js', 'node --test a.js']);
});

test('any other argument reaches the runner as it was', async () => {
  const word = fc.string({ unit: fc.constantFrom(...'a1 *$`"\'\\;|()\n') });
  await fc.assert(
    fc.asyncProperty(fc.array(word), async (words) => {
      expect(await argumentsOf(`cargo test ${shellQuote(...words)}`)).toEqual(['test', ...words, '--no-fail-fast']);
    }),
    { numRuns: 12 },
  );
});

test('a chain runs all its tests, fails if one does, and goes further only if none does', () => {
  const dir = scratch();
  writeFiles(dir, { 'test/a.sh': 'echo ran; exit $1' });
  fc.assert(
    fc.property(fc.array(fc.nat(1), { minLength: 2, maxLength: 4 }), (codes) => {
      const line = [...codes.map((code) => `sh test/a.sh ${code}`), 'echo done'].join(' && ');
      const { stdout, status } = spawnSync('sh', ['-c', runningOn(line, dir)], { cwd: dir, encoding: 'utf8' });
      const failed = codes.includes(1);
      expect([stdout, status]).toEqual(['ran\n'.repeat(codes.length) + (failed ? '' : 'done\n'), Number(failed)]);
    }),
    { numRuns: 12 },
  );
});

test.each([
  'npm run build && npm test',
  'pytest a && pytest b || true',
  'pytest a && twine upload x && pytest b',
  'sh -c "pytest a && pytest b"',
])('leaves %s as it is', (line) => {
  expect(runningOn(line, '/kit')).toBe(line);
});

test('a failure that Maven is told to ignore still shows, in colour too', () => {
  expect(ignoresFailure('[\u001b[1;31mERROR\u001b[m] There are test failures.')).toBe(true);
  expect(ignoresFailure('[INFO] Tests run: 1, Failures: 0, Errors: 0, Skipped: 0')).toBe(false);
});

test('a group in brackets is one step', () => {
  expect(stepsOf('(cd a && pytest 2>&1) && (cd b; jest)')).toEqual(['(cd a && pytest 2>&1)', '(cd b; jest)']);
});

test.each(['pytest', 'jest', 'vitest', 'ava', 'pnpm', 'go', 'cargo'])('sees that %s stopped early', (runner) => {
  const output = fixture(`stopped/${runner}`);
  expect(saysStopped(output) ?? parseTestOutput(output).stopped).toBeTruthy();
});

const WHOLE = [
  'node-tap',
  'node-spec',
  'tap',
  'tape',
  'qunit',
  'mocha',
  'jest',
  'vitest',
  'pytest-v',
  'unittest',
  'cargo',
];

test.each(WHOLE)('sees no early stop in a whole run of %s', (runner) => {
  expect(saysStopped(fixture(runner)) ?? parseTestOutput(fixture(runner)).stopped).toBeUndefined();
});

test.each([
  ['1..3\nok 1 a\nnot ok 2 b', /3 tests were planned/],
  ['TAP version 13\nok 1 a\nnot ok 2 b', /without a plan/],
  ['FAILED a.py::b\n2 failed, 1 passed in 0.1s', /counts 2 failed/],
  ['running 2 tests\ntest a ... ok', /died/],
])('holds %j against its totals', (output, why) => {
  expect(parseTestOutput(output).stopped).toMatch(why);
});

test.each([
  ['pnpm', 'packages/'],
  ['npm', ''],
  ['turbo', ''],
  ['lerna', ''],
  ['concurrently', ''],
])('keeps apart the packages of %s', (runner, folder) => {
  const results = parseTestOutput(fixture(`packages/${runner}`));
  expect(namesOf(results, 'failed')).toEqual([`${folder}a > same`]);
  expect(namesOf(results, 'passed')).toContain(`${folder}b > same`);
});

test('prefixes, times, colours and interleaving change no result', () => {
  const prefixes = [(n) => `${n} test: `, (n) => `${n}:test: `, (n) => `[${n}] `, (n) => `${n}  | `, (n) => `[${n}]: `];
  const dress = [(text) => text, (text) => `\u001b[36m${text}\u001b[0m`, (text) => `2026-01-02T03:04:05.678Z ${text}`];
  const runner = fc.constantFrom(...WHOLE);
  const turns = fc.infiniteStream(fc.nat(1));
  fc.assert(
    fc.property(
      runner,
      runner,
      fc.constantFrom(...prefixes),
      fc.constantFrom(...dress),
      turns,
      (a, b, prefix, wrap, turn) => {
        const queues = [a, b].map((name, at) =>
          fixture(name)
            .split('\n')
            .map((line) => wrap(prefix(`p${at}`)) + line),
        );
        const mixed = [];
        while (queues.some((queue) => queue.length > 0)) mixed.push(...queues[turn.next().value].splice(0, 1));
        const expected = [a, b].flatMap((name, at) =>
          parseTestOutput(fixture(name)).cases.map((one) => `p${at} > ${one.name} ${one.status}`),
        );
        const found = parseTestOutput(mixed.join('\n')).cases.map((one) => `${one.name} ${one.status}`);
        expect(found.sort()).toEqual(expected.sort());
      },
    ),
    { numRuns: 40 },
  );
});

test('a report takes the place of the text, unless it has fewer tests', () => {
  const format = npmSuite.reports.find(({ name }) => name === 'jest');
  const report = (...titles) => {
    const assertionResults = titles.map((title) => ({ ancestorTitles: ['cart'], title, status: 'passed' }));
    const testResults = [
      { name: 'a.js', status: 'passed', assertionResults },
      ...(titles.length > 1 ? [{ name: 'b.js', status: 'failed', assertionResults: [] }] : []),
    ];
    return [{ format, results: format.parse(JSON.stringify({ testResults })) }];
  };
  const printed = parseByRunner(fixture('jest'));
  expect(preferReports(printed, report('adds'))).toBeNull();
  expect(preferReports(printed, report('adds', 'rounds')).cases).toEqual([
    { name: 'a.js > cart > adds', status: 'passed' },
    { name: 'a.js > cart > rounds', status: 'passed' },
    { name: 'b.js', status: 'failed', unloaded: true },
  ]);
});

test.each([
  ['make test', { Makefile: 'test:\n\t./check --fail-fast\n' }, /--fail-fast/],
  ['make test', { Makefile: 'test:\n\t.venv/bin/python -m unittest -bf\n' }, /-bf/],
  ['phpunit', { 'phpunit.xml': '<phpunit stopOnFailure="true"/>' }, /stopOnFailure/],
  ['./gradlew test', { 'app/build.gradle': 'test { failFast = true }' }, /failFast/],
  ['mvn test', { 'pom.xml': '<skipAfterFailureCount>1</skipAfterFailureCount>' }, /skipAfter/],
  ['./check --no-fail-fast --bail=0', { 'phpunit.xml': '<phpunit stopOnFailure="false"/>' }, /^$/],
])('finds what still stops %s', async (line, files, why) => {
  const source = sourceOf(files);
  expect((await stopInForce(source, await readCommand(source, line), NO_RECORDS)) ?? '').toMatch(why);
});

test.each([
  ['pytest', []],
  ['python3 run.py', ['two/test_b.py']],
  ['make test', ['two/test_b.py']],
])('a file that %s never opened counts unless one known runner chose so', async (line, expected) => {
  const files = { Makefile: 'test:\n\tpytest one\n\tpytest two\n', 'one/test_a.py': '', 'two/test_b.py': '' };
  const targets = await readCommand(sourceOf(files), line);
  expect(neverOpened(targets, NO_RECORDS, ['one/test_a.py'], ['two/test_b.py'])).toEqual(expected);
});
