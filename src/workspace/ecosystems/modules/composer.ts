import { join } from 'node:path';
import { type Ecosystem, setUpBy, type Variables } from '../ecosystem.ts';
import { functionsOf, oneOf } from '../suite/narrowing.ts';
import { captures, failures, NO_RESULTS, type TestResults, totalsBy } from '../suite/results.ts';
import { readJunit, type SuiteRules } from '../suite/rules.ts';
import { composerPackages } from './composer-packages.ts';
import { phpTraces } from './composer-traces.ts';

const TEST_SCRIPT = /"scripts"\s*:\s*\{(?:[^"}]|"(?:[^"\\]|\\.)*")*?"test"\s*:\s*(?:\[\s*)?"(?!echo |")/;

/** Risky and skipped tests are listed in the same way as failures, under other headings. */
function parsePhpunit(output: string): TestResults {
  const summary = /^(?:OK \(|Tests: )(\d+)(?: tests?, \d+ assertions?\)|, Assertions: .*)$/gm;
  const totals = totalsBy(output, summary, { failed: /(?:Failures|Errors): (\d+)/g, skipped: /Skipped: (\d+)/g });
  if (totals.ran === null) return NO_RESULTS;
  const lists = output.split(/^There (?:was|were) \d+ /m).filter((list) => /^(?:error|failure)s?:/.test(list));
  const names = lists.flatMap((list) => captures(list, /^\d+\) (\S+::\w+(?: with data set (?:#\d+|".*?"))?)/gm));
  return { cases: failures(names.map((name) => name.replace('::', ' > '))), ...totals };
}

/** The outermost suites are named after the configuration's path, so only a test's class and name are kept. */
async function parsePhpunitReport(xml: string): Promise<TestResults> {
  return readJunit(xml.replace(/<\/?testsuite\b(?:"[^"]*"|[^">])*>/g, ''));
}

const suite: SuiteRules = {
  programs: ['php', 'phpunit'],
  interpreters: ['php'],
  runners: [
    {
      program: '*/phpunit|*/phpunit.phar|*/pest',
      drop: '--stop-on-*|--bail',
      report: { format: 'phpunit', add: '--log-junit "$report"', unless: '* --log-junit*' },
    },
    { program: '*/artisan', when: '* test *', drop: '--stop-on-*|--bail' },
  ],
  reports: [{ name: 'phpunit', parse: parsePhpunitReport, replaces: [parsePhpunit] }],
  stopSettings: [[/(?:^|\/)phpunit[^/]*\.xml(?:\.dist)?$/, /\bstopOn\w+ *= *["'](?:true|1)["']/]],
  narrowings: [{ runner: /\bphpunit\b/, select: (tests) => ['--filter', oneOf(functionsOf(tests))] }],
  knownRunner: /\b(?:phpunit|pest)\b/,
};

export const composer: Ecosystem = {
  name: 'Composer',
  earlyReturns: [
    {
      opens: /\bfunction \w+\((?:[^()]|\([^()]*\))*\)(?:: (?<type>[\w?|\\]+))?\s*\{/gm,
      code: ({ type }) => [type === 'void' ? ' return;' : ' return null;'],
    },
  ],
  packages: composerPackages,
  files: {
    source: ['*.php'],
    script: ['*.php'],
    manifest: ['composer.json'],
    dependencies: ['vendor/'],
    test: ['*[a-z0-9]{Test,Tests,IT}.php'],
    runnerConfig: ['phpunit.xml*'],
    sharesClasses: ['*.php'],
  },
  setUp: setUpBy('composer.json', 'composer install --no-interaction'),
  tests: [
    // Composer would end a script after five minutes.
    ['composer.json', TEST_SCRIPT, 'composer run-script --timeout=0 test'],
    // Pest is built on PHPUnit, which cannot run its tests.
    ['composer.json', /"pestphp\/pest"/, 'vendor/bin/pest'],
    ['phpunit.xml', /^/, 'vendor/bin/phpunit'],
    ['phpunit.xml.dist', /^/, 'vendor/bin/phpunit'],
    ['phpunit.dist.xml', /^/, 'vendor/bin/phpunit'],
    ['composer.json', /"phpunit\/phpunit"/, 'vendor/bin/phpunit tests'],
  ],
  rank: 4,
  scripts: { manifest: 'composer.json', run: 'composer run-script', checks: [], runnerKeys: [] },
  packageName: { manifest: /^composer\.json$/, name: /"name"\s*:\s*"([^"]+)"/ },
  commands: { packageManager: /composer/, taskRunner: /composer/, scriptRunner: /composer/, test: /phpunit|pest/ },
  code: { calledByOtherName: /^__(?:construct|invoke)$/ },
  output: {
    neverEnded: /Maximum execution time of \d|Execution aborted after \d|Allowed memory size of \d/,
    noTestRan: /^No tests executed!/,
    someTestRan: /^OK \([1-9]/,
    seriousWarning: /Failed to open stream|Undefined (?:array key|index)/,
  },
  testParsers: [parsePhpunit],
  suite,
  breakage: [['finding no tests', /^No tests executed!$/m]],
  missing: [
    ['host', /getaddrinfo for (?<name>\S+) failed/],
    ['service', /SQLSTATE\[\w+\] \[2002\]/],
    ['service', /Unable to connect to (?<name>\S+) \((?:No such file|Connection refused)/i],
    ['variable', /Undefined (?:array key|index:) "?(?<name>[A-Z][A-Z\d]*_[A-Z\d_]+)/],
    ['variable', /environment variables failed assertions: (?<name>\w+) is missing/],
    ['manifest', /could not find a (?<name>composer\.json)/],
    ['tests', /^(?:Could not open input file: |Test file "|Cannot open file ")(?<name>[^\s"]+)/],
    ['package', /(?<name>vendor\/autoload\.php)\): Failed to open stream/i],
    ['file', /\w\((?<name>[^()]+)\): Failed to open stream: No such file/i],
  ],
  traces: phpTraces,
  sandbox: {
    hosts: ['repo.packagist.org'],
    cacheVariables: (dir, phase): Variables =>
      phase === 'set-up' ? { COMPOSER_CACHE_DIR: join(dir, 'composer') } : {},
  },
  cache: { programs: ['php'] },
};
