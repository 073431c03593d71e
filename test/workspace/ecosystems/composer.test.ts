import { expect, test } from 'vitest';
import { packageScripts } from '../../../src/evidence/checks/manifest-checks.ts';
import { rolesOf } from '../../../src/workspace/ci/command-roles.ts';
import { detectCommands } from '../../../src/workspace/ecosystems/detect-commands.ts';
import { parseTestOutput } from '../../../src/workspace/ecosystems/test-output.ts';

const SCRIPT = 'composer run-script --timeout=0 test';
const PHPUNIT = { 'require-dev': { 'phpunit/phpunit': '^9' } };

test.each([
  ['its script', { ...PHPUNIT, scripts: { lint: 'phpcs {src}', test: 'phpunit' } }, [], SCRIPT],
  ['a script of several steps', { scripts: { test: ['@lint', 'phpunit'] } }, [], SCRIPT],
  ['Pest', { 'require-dev': { 'pestphp/pest': '^3' } }, ['phpunit.xml'], 'vendor/bin/pest'],
  ['PHPUnit', PHPUNIT, ['phpunit.xml.dist'], 'vendor/bin/phpunit'],
  ['PHPUnit with no settings', PHPUNIT, [], 'vendor/bin/phpunit tests'],
  ['nothing', { scripts: { lint: 'phpcs' }, extra: { test: 'no' } }, [], null],
])('a Composer project is tested by %s', async (_, manifest, others, line) => {
  const source = { paths: ['composer.json', ...others], read: async () => JSON.stringify(manifest, null, 2) };
  expect(await detectCommands(source, () => true)).toEqual({ setup: 'composer install --no-interaction', test: line });
});

test('a script that deploys is no check', () => {
  const manifest = JSON.stringify({ scripts: { test: ['phpunit', 'rsync -a . web:'] } });
  expect(rolesOf(SCRIPT, packageScripts(new Map([['composer.json', manifest]])))).toEqual(['ship']);
});

// As PHPUnit 9.6 prints it, less the places.
const FAILING = `.FESR                                                               5 / 5 (100%)

There was 1 error:

1) CartTest::testThrows
RuntimeException: no

--

There was 1 failure:

1) CartTest::testTotal
Failed asserting that 2 is identical to 3.

--

There was 1 risky test:

1) CartTest::testRisky
This test did not perform any assertions

ERRORS!
Tests: 5, Assertions: 2, Errors: 1, Failures: 1, Skipped: 1, Risky: 1.
`;

test("PHPUnit's output names the tests that failed, and counts those that ran", () => {
  const cases = ['CartTest > testThrows', 'CartTest > testTotal'].map((name) => ({ name, status: 'failed' }));
  expect(parseTestOutput(FAILING)).toEqual({ cases, ran: 4, failed: 2, skipped: 1 });
  expect(parseTestOutput('OK (1 test, 1 assertion)\n')).toEqual({ cases: [], ran: 1, failed: 0, skipped: 0 });
});
