import { spawnSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { environmentFault } from '../../../src/evidence/faults/environment-fault.ts';
import { setUpFailure } from '../../../src/evidence/faults/set-up-failure.ts';
import { scratch } from '../../support/scratch.ts';

const cwd = scratch();
const exited = (output, exitCode = 1) => ({ outcome: 'exited', exitCode, output });
const brief = (fault) => fault && [fault.kind, fault.name, fault.keys[0]];

test.each([
  [`node -e "require('fs').readFileSync('.env')"`, 'file', '.env', 'copy'],
  [`node -e "require('./rates.json')"`, 'file', 'rates.json', '--repro-file'],
  [`node -e "require('left-out')"`, 'package', 'left-out', 'setup'],
  [`node -e "require('net').connect('db.sock')"`, 'service', 'db.sock', 'services'],
  [`node -e "throw new Error('STRIPE_KEY is not set')"`, 'variable', 'STRIPE_KEY', 'secrets'],
  [`node -e "require('assert')(process.env.SHOP_MODE, 'SHOP_MODE must be set')"`, 'variable', 'SHOP_MODE', 'env'],
  ['node test/gone.js', 'tests', 'test/gone.js', '--repro-file'],
  [`python3 -c "import os; os.environ['SHOP_TOKEN']"`, 'variable', 'SHOP_TOKEN', 'secrets'],
  [`python3 -c "open('data/a.csv')"`, 'file', 'data/a.csv', '--repro-file'],
  [`python3 -c "import subprocess; subprocess.run(['no-such-tool'])"`, 'tool', 'no-such-tool', 'setup'],
  ['set -u; echo $SHOP_MODE', 'variable', 'SHOP_MODE', 'env'],
  ['no-such-tool --all', 'tool', 'no-such-tool', 'setup'],
  [`: "\${SHOP_KEY:?get one}"`, 'variable', 'SHOP_KEY', 'secrets'],
  ['cd apps/gone', 'file', 'apps/gone', '--repro-file'],
  ['. ./.env', 'file', '.env', 'copy'],
  ['cat data/a.csv', 'file', 'data/a.csv', '--repro-file'],
])('%s lacks a %s', (command, ...expected) => {
  const { stdout, stderr, status } = spawnSync('sh', ['-c', command], { cwd, encoding: 'utf8' });
  expect(brief(environmentFault(exited(stdout + stderr, status), 'run', command))).toEqual(expected);
});

test.each([
  ['Error: connect ECONNREFUSED 127.0.0.1:5432', 'service', '127.0.0.1:5432'],
  ['Error: getaddrinfo EAI_AGAIN api.shop.test', 'host', 'api.shop.test'],
  ['Error: Missing required environment variable: API_KEY', 'variable', 'API_KEY'],
  ['npm error Missing script: "bug"', 'tests', 'bug'],
  ['npm error enoent Could not read package.json: Error: ENOENT', 'manifest', 'package.json'],
  ['E   ConnectionRefusedError: [Errno 111] Connection refused', 'service', null],
  ["self = environ({'A': 'b'}), key = 'API_KEY'\n\n>   ???\nE   KeyError: 'API_KEY'", 'variable', 'API_KEY'],
  [">  s.connect('db.sock')\nE   FileNotFoundError: [Errno 2] No such file or directory", 'service', null],
  ["E       fixture 'cart' not found", 'file', null],
  ['not ok 1 - a\n  error: |-\n    Command failed: jq\n    /bin/sh: 1: jq: not found', 'tool', 'jq'],
  [
    'PHP Warning:  stream_socket_client(): Unable to connect to unix://a.sock (No such file or directory)',
    'service',
    'unix://a.sock',
  ],
  ['=== 3 deselected in 0.01s ===', 'tests', null],
  [
    '--- FAIL: TestA (0.00s)\n    a_test.go:9: open testdata/a.json: no such file or directory',
    'file',
    'testdata/a.json',
  ],
  [
    '--- FAIL: TestA (0.00s)\n    a_test.go:9: dial tcp [::1]:6379: connect: connection refused',
    'service',
    '[::1]:6379',
  ],
  ['--- FAIL: TestA (0.00s)\n    a_test.go:9: DATABASE_URL not set', 'variable', 'DATABASE_URL'],
  ["thread 'a' panicked at tests/a.rs:3:5:\ncalled `Result::unwrap()` on an `Err` value: NotPresent", 'variable', null],
  [
    'thread \'a\' panicked at a.rs:3:5:\nread: Os { code: 2, kind: NotFound, message: "No such file or directory" }',
    'file',
    null,
  ],
  ['error: no test target named `bug`.', 'tests', 'bug'],
  ['java.nio.file.NoSuchFileException: config/local.properties', 'file', 'config/local.properties'],
  ['java.net.UnknownHostException: db', 'host', 'db'],
  ['a.rb:1:in `fetch\': key not found: "API_KEY" (KeyError)', 'variable', 'API_KEY'],
  ["a.rb:1:in `read': No such file or directory @ rb_sysopen - a.yml (Errno::ENOENT)", 'file', 'a.yml'],
  ['Warning: file_get_contents(a.json): Failed to open stream: No such file or directory in a.php', 'file', 'a.json'],
  ['PDOException: SQLSTATE[HY000] [2002] No such file or directory', 'service', null],
  ['** (System.EnvError) could not fetch environment variable "API_KEY" because it is not set', 'variable', 'API_KEY'],
  ['** (File.Error) could not read file "a.csv": no such file or directory', 'file', 'a.csv'],
  [
    'psql: error: connection to server on socket "/run/.s.PGSQL.5432" failed: No such file or directory',
    'service',
    '/run/.s.PGSQL.5432',
  ],
  ['curl: (6) Could not resolve host: shop.test', 'host', 'shop.test'],
])('%j lacks a %s', (output, kind, name) => {
  expect(environmentFault(exited(output))).toMatchObject({
    kind,
    name,
    keys: expect.arrayContaining([expect.any(String)]),
  });
});

test.each([
  "KeyError: 'TOTAL_PRICE'",
  'cache: connect ECONNREFUSED 127.0.0.1:6379\nTypeError: total is not a function',
  'open a.ini: no such file or directory\n--- FAIL: TestA (0.00s)\n    a_test.go:9: got 8, want 15',
  'ReferenceError: MAX_ITEMS is not defined',
  'cache: connect ECONNREFUSED 127.0.0.1:6379\nAssertionError [ERR_ASSERTION]: 5 == 6',
  '✔ reports Connection refused\nTypeError: total is not a function',
  'warning: a.ini: No such file or directory\nError: got 5',
  '        raise ValueError("API_KEY is not set")\nE   ZeroDivisionError: division by zero',
  '?   \tshop/cmd\t[no test files]\n--- FAIL: TestA (0.00s)\n    a_test.go:9: want 15',
])('%j is a failure of the code', (output) => {
  expect(environmentFault(exited(output))).toBeNull();
});

test.each([
  ['ok  \tshop\t0.002s [no tests to run]\n?   \tshop/cmd\t[no test files]', true],
  ['ok  \tshop\t0.002s [no tests to run]\nok  \tshop/cart\t0.002s', false],
  ['running 0 tests\n\ntest result: ok. 0 passed; 0 failed; 2 filtered out', true],
  ['test result: ok. 1 passed; 0 failed\ntest result: ok. 0 passed; 0 failed', false],
  ['# tests 2\n# pass 0\n# fail 0\n# skipped 2', true],
  ['Tests:       4 skipped, 4 total', true],
  ['Tests:       3 skipped, 1 passed, 4 total', false],
  ['  0 passing (1ms)', true],
  ['1 skipped in 0.01s', true],
  ['[INFO] Tests run: 0, Failures: 0, Errors: 0, Skipped: 0', true],
  ['[INFO] No tests to run.\n[INFO] Tests run: 2, Failures: 0, Errors: 0, Skipped: 1', false],
  ['0 examples, 0 failures', true],
  ['cat: a.txt: No such file or directory', false],
])('exit code 0 with %j ran no test: %s', (output, none) => {
  expect(environmentFault(exited(output, 0))?.kind).toBe(none ? 'tests' : undefined);
});

test.each([
  [
    'npm warn old\nnpm error code ETARGET\nnpm error notarget No matching version found for a@9.\nnpm error\nnpm error A complete log of this run can be found in:\nnpm error     /a/debug.log',
    /^notarget No matching version found for a@9\.$/,
    /`setup`/,
  ],
  [
    '[INFO] Scanning\n[ERROR] Failed to execute goal on shop: a:b:1 was absent\n[ERROR] \n[ERROR] To see the full stack trace\n[ERROR] Re-run Maven\n[ERROR] [Help 1] http://a',
    /^\[ERROR\] Failed to execute goal on shop: a:b:1 was absent$/,
    /`setup`/,
  ],
  [
    'fatal: Could not resolve host: git.shop.test\na\nb\nc',
    /Could not resolve/,
    /add git\.shop\.test to .*`allowHosts`/,
  ],
])('a failed set-up shows the real error of %j', (output, error, remedy) => {
  expect(setUpFailure(exited(output))).toEqual({
    error: expect.stringMatching(error),
    remedy: expect.stringMatching(remedy),
  });
});

test('the fault is found whatever is logged around it', () => {
  const log = fc.array(fc.stringMatching(/^[a-z ]{0,40}$/), { maxLength: 8 });
  fc.assert(
    fc.property(log, log, fc.stringMatching(/^[a-z]{1,9}\.json$/), (before, after, name) => {
      const line = `Error: ENOENT: no such file or directory, open '${name}'`;
      expect(environmentFault(exited([...before, line, ...after].join('\n')))).toMatchObject({ name, line });
    }),
  );
});
