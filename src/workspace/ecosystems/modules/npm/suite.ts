import { parseCaseLines, recordIn, recordsOf, statusOf } from '../../suite/case-lines.ts';
import { oneOf, titlesOf } from '../../suite/narrowing.ts';
import type { TestCase, TestResults } from '../../suite/results.ts';
import type { SuiteRules } from '../../suite/rules.ts';
import { parseTap } from '../../suite/tap.ts';
import { parseJest, parseMocha, parseNodeSpec, parseVitest } from './runners.ts';

/** Jest's JSON report, which Vitest writes too. */
function parseJestReport(json: string): TestResults {
  const cases = recordsOf(recordIn(json)?.testResults).flatMap(({ name: file, status, assertionResults }) => {
    const tests = recordsOf(assertionResults).map(
      (test): TestCase => ({
        name: [file, test.ancestorTitles, test.title].flat().filter(Boolean).join(' > '),
        status: statusOf(test.status),
      }),
    );
    if (status !== 'failed' || tests.some((test) => test.status === 'failed')) return tests;
    const whole: TestCase = { name: String(file), status: 'failed', ...(tests.length === 0 && { unloaded: true }) };
    return [...tests, whole];
  });
  return { cases, ran: null };
}

/** Mocha takes one reporter, so this one prints as the default does. A hook that fails accounts for its own tests. */
const MOCHA_REPORTER = `const { appendFileSync, realpathSync } = require('fs');
const { dirname, relative } = require('path');
const { Spec } = require(require.resolve('mocha', { paths: [dirname(realpathSync(process.argv[1]))] })).reporters;

module.exports = function (runner, options) {
  new Spec(runner, options);
  const write = (line) => appendFileSync(options.reporterOption.report, JSON.stringify(line) + '\\n');
  const root = process.cwd();
  let seen = 0;
  let hookFailed = false;
  for (const [event, status] of [['pass', 'passed'], ['fail', 'failed'], ['pending', 'skipped']]) {
    runner.on(event, (test) => {
      if (test.type === 'hook') hookFailed = true;
      else seen++;
      const file = test.file ? [relative(root, test.file)] : [];
      write({ name: file.concat(test.titlePath()).join(' > '), status });
    });
  }
  runner.on('end', () => write({ left: hookFailed ? 0 : Math.max(0, runner.total - seen) }));
};
`;

const bin = (name: string): string => `*/.bin/${name}|*/bin/${name}|*/bin/${name}.js|*/${name}/${name}.mjs`;
const RECURSIVE = ['-r', '--recursive', '-F', '--filter*'];

export const npmSuite: SuiteRules = {
  programs: ['node', 'pnpm', 'bun', 'deno'],
  interpreters: ['node'],
  files: { 'mocha-reporter.cjs': MOCHA_REPORTER },
  scriptShell: {
    variable: 'npm_config_script_shell',
    unless: ['.npmrc', /^\s*(?:script-shell|shell-emulator)\b/m],
    // pnpm hands `--no-bail` down, and with it a single script never fails.
    prelude: 'unset npm_config_bail pnpm_config_bail',
  },
  runners: [
    {
      program: '*/node',
      when: ' --test *| -* --test *',
      drop: '--test-bail',
      after: '--test',
      report: {
        format: 'node-test',
        add: '--test-reporter=tap --test-reporter-destination=stdout --test-reporter=tap --test-reporter-destination="$report"',
        unless: '* --test-reporter*',
      },
    },
    {
      program: bin('jest'),
      drop: '-b|--bail|--bail=*',
      add: '--bail=0',
      report: { format: 'jest', add: '--json --outputFile="$report"', unless: '* --json *|* --outputFile*' },
    },
    {
      program: bin('vitest'),
      drop: '--bail|--bail=*',
      add: '--bail=0',
      report: {
        format: 'vitest',
        add: '--reporter=default --reporter=json --outputFile.json="$report"',
        unless: '* --outputFile*|* --reporter?json *',
      },
    },
    {
      program: `${bin('mocha')}|${bin('_mocha')}`,
      drop: '-b|--bail',
      add: '--no-bail',
      report: {
        format: 'mocha',
        add: '--reporter "$kit/mocha-reporter.cjs" --reporter-option report="$report"',
        unless: '* -R *|* -O *|* --reporter*',
      },
    },
    { program: `${bin('ava')}|*/ava/entrypoints/cli.*`, drop: '--fail-fast|-t|--tap', add: '--no-fail-fast --tap' },
    {
      program: `${bin('playwright')}|*/playwright/cli.js|*/@playwright/test/cli.js`,
      when: '* test *',
      drop: '-x|--max-failures|--max-failures=*',
      add: '--max-failures=0',
    },
    { program: '*/bun|*/deno', when: ' test *', drop: '--bail|--bail=*|--fail-fast|--fail-fast=*' },
    {
      program: '*/pnpm|*/pnpm.?js|*/pnpm.js',
      when: RECURSIVE.map((flag) => `* ${flag} *test*`).join('|'),
      drop: '--bail|--no-bail',
      add: '--no-bail',
      before: RECURSIVE.join('|'),
      startsRunners: true,
    },
    { program: bin('turbo'), when: '* *test*', unless: '* --continue*', add: '--continue', startsRunners: true },
    { program: bin('nx'), drop: '--nx-bail|--nx-bail=*|--nxBail|--nxBail=*', startsRunners: true },
    {
      program: `${bin('lerna')}|*/lerna/cli.js|*/lerna/dist/cli.js`,
      when: '* run *test*',
      drop: '--bail|--no-bail',
      add: '--no-bail',
      startsRunners: true,
    },
    {
      program: ['run-s', 'run-p', 'npm-run-all'].map(bin).join('|'),
      when: '* *test*',
      unless: '*publish*|*deploy*|*release*',
      add: '--continue-on-error',
      startsRunners: true,
    },
    { program: bin('concurrently'), drop: '--kill-others-on-fail', startsRunners: true },
  ],
  reports: [
    { name: 'node-test', parse: parseTap, replaces: [parseTap, parseNodeSpec] },
    { name: 'jest', parse: parseJestReport, replaces: [parseJest] },
    { name: 'vitest', parse: parseJestReport, replaces: [parseVitest] },
    { name: 'mocha', parse: parseCaseLines, replaces: [parseMocha] },
  ],
  stopped: [
    /ERR_PNPM_RECURSIVE_(?:RUN|EXEC)_FIRST_FAIL/,
    /Tasks not run because .*/,
    /`--fail-fast` is on.*/,
    /Testing stopped early after .*/,
    /Bailed out after \d+ failures?/,
  ],
  stopOptions: /(?<=\b(?:jest|mocha|tap)\b.* )-b\b/,
  narrowings: [
    // A subtest runs only if the test around it is picked too.
    {
      runner: /\bnode (?:\S+ )*--test(?: |$)/,
      select: (tests) => [`--test-name-pattern=^(${oneOf(tests.flat())})$`],
      after: '--test',
    },
    { runner: /\b(?:jest|vitest)\b/, select: (tests) => ['-t', oneOf(titlesOf(tests))] },
    { runner: /\bmocha\b/, select: (tests) => ['--grep', oneOf(titlesOf(tests))] },
  ],
  scriptCalls: [{ program: 'npm', separator: '--' }, { program: 'pnpm' }, { program: 'yarn' }],
  knownRunner: /\b(?:jest|vitest|mocha|ava|turbo|lerna)\b|\bnode .*--test\b|\bpnpm .*(?:-r|--recursive|--filter)\b/,
  packageHeading: /^> (?:nx run (\S+):\S+|(@?[^@\s]+)@\S* \S+(?: \S+)?$)/,
};
