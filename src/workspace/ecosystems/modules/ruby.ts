import { join } from 'node:path';
import { type Ecosystem, setUpBy, type Variables } from '../ecosystem.ts';
import { fileAndLine, matching } from '../frames.ts';
import { recordIn, recordsOf, statusOf } from '../suite/case-lines.ts';
import { titlesOf } from '../suite/narrowing.ts';
import { captures, failures, NO_RESULTS, type TestResults, totalsBy } from '../suite/results.ts';
import type { SuiteRules } from '../suite/rules.ts';
import { rubyPackages } from './ruby-packages.ts';

function parseRspec(output: string): TestResults {
  const counts = { failed: /(\d+) failures?/g, skipped: /(\d+) pending/g };
  const totals = totalsBy(output, /^(\d+) examples?, \d+ failures?.*$/gm, counts);
  if (totals.ran === null) return NO_RESULTS;
  return { cases: failures(captures(output, /^rspec \S+ # (.+)$/gm)), ...totals };
}

function parseRspecReport(json: string): TestResults {
  const cases = recordsOf(recordIn(json)?.examples).map(({ file_path, full_description, status }) => ({
    name: `${String(file_path).replace(/^\.\//, '')} > ${full_description}`,
    status: statusOf(status),
  }));
  return { cases, ran: null };
}

function parseMinitest(output: string): TestResults {
  const counts = { failed: /(\d+) (?:failures|errors)/g, skipped: /(\d+) skips/g };
  const totals = totalsBy(output, /^(\d+) runs, \d+ assertions, .*$/gm, counts);
  if (totals.ran === null) return NO_RESULTS;
  const names = captures(output, /^(?: +\d+\) )?(?:Failure|Error):\n(.+?)(?: \[.*\])?:$/gm);
  return { cases: failures(names.map((name) => name.replace('#', ' > '))), ...totals };
}

const RSPEC = {
  drop: '--fail-fast|--fail-fast=*',
  report: { format: 'rspec', add: '--format progress --format json --out "$report"', unless: '* -f*|* --format*' },
};

const suite: SuiteRules = {
  programs: ['rspec', 'bundle', 'ruby'],
  interpreters: ['ruby'],
  // This wins over the command line, `.rspec` and `RSpec.configure`.
  prelude: [`export SPEC_OPTS="\${SPEC_OPTS:+$SPEC_OPTS }--no-fail-fast"`],
  runners: [
    { program: '*/rspec', ...RSPEC },
    { program: '*/bundle', when: '* exec rspec *', ...RSPEC },
    { program: '*/rails|*/bundle', when: '*rails test*', drop: '-f|--fail-fast' },
  ],
  reports: [{ name: 'rspec', parse: parseRspecReport, replaces: [parseRspec] }],
  stopped: [/^0 examples, .* occurred outside of examples/, /^Interrupted\. Exiting\.\.\./],
  narrowings: [{ runner: /\brspec\b/, select: (tests) => titlesOf(tests).flatMap((title) => ['-e', title]) }],
  knownRunner: /\brspec\b/,
};

export const ruby: Ecosystem = {
  name: 'Ruby',
  earlyReturns: [{ opens: /^[ \t]*def [\w.]+[?!=]?(?:\([^()]*\))?\n/gm, code: () => ['return if true\n'] }],
  packages: rubyPackages,
  files: {
    source: ['*.rb'],
    script: ['*.rb'],
    declaration: ['*.{rbs,rbi}'],
    hashComments: ['*.rb'],
    manifest: ['Gemfile'],
    setUpInput: ['*.gemspec', '.ruby-version'],
    dependencies: ['.bundle/', 'vendor/'],
    test: ['test[_-]*.rb'],
    runnerConfig: ['.rspec'],
    testSetUp: ['{spec,rails,test}_helper.rb'],
  },
  setUp: setUpBy('Gemfile', 'bundle config set --local path vendor/bundle && bundle install'),
  tests: [
    ['Gemfile', /rspec/, 'bundle exec rspec'],
    ['Rakefile', /TestTask|load_tasks/, 'bundle exec rake test'],
  ],
  rank: 1,
  taskFiles: { Rakefile: /\brake\b/ },
  packageName: { manifest: /^([^/]+)\.gemspec$/ },
  commands: {
    packageManager: /bundle|gem/,
    launcher: /bundle exec/,
    taskRunner: /rake/,
    test: /rspec/,
    lint: /rubocop/,
  },
  code: {
    handlesError: /\brescue(?:_from)?\b|^\s*(?:ensure|retry)\b/,
    continuesFunction: /(?:rescue|else|ensure)\b/,
    calledByOtherName: /^initialize$/,
    skipsTest: /^\s*(?:skip|pending)(?: ['"]|$)/,
    swallowsError: /\brescue nil\b/,
    readsInput: /\bARGV\b/,
  },
  output: {
    neverEnded: /Timeout::Error|NoMemoryError|No live threads left/,
    noTestRan: /^0 (?:examples|runs), .*/,
    someTestRan: /^[1-9]\d* (?:examples?|runs), /,

    failedAssertion: /ExpectationNotMet|Failure\/Error:/,
    absentName: /undefined (?:method|local)/,
    inlineScript: /^-e$/,
  },
  testParsers: [parseRspec, parseMinitest],
  suite,
  errorLines: [
    /^\S+:\d+:in [^:]+: (?<message>.*) \((?<type>(?:[\w$]+(?:\.|::))*(?:[A-Z][\w$]*)?(?:Error|Exception|StopIteration))\)$/,
  ],
  breakage: [
    ['a missing import', /^.*cannot load such file --.*$/m],
    ['a syntax error', /^\S+:\d+: syntax error.*$/m],
    ['finding no tests', /^No examples found.*$/m],
  ],
  missing: [
    ['service', /Connection refused - connect\(2\) for "?(?<name>[^\s)]+(?: port \d+)?)/],
    ['service', /No such file or directory - connect\(2\) for (?<name>\S+)/],
    ['variable', /key not found: "(?<name>[A-Z][A-Z\d_]+)"/],
    ['manifest', /Could not locate (?<name>Gemfile)/],
    ['tests', /^ruby: No such file or directory -- (?<name>\S+)/],
    ['tests', /Don't know how to build task '(?<name>[^']+)'/],
    ['file', /cannot load such file -- (?<name>[./]\S+)/],
    ['package', /cannot load such file -- (?<name>\w\S*)|Bundler::GemNotFound|in locally installed gems/],
    ['file', /No such file or directory @ \w+ - (?<name>\S+)/],
    ['tool', /No such file or directory - (?<name>[\w.-]+) \(Errno::ENOENT\)/],
  ],
  traces: {
    runtime: 'ruby',
    formats: [
      matching(/^(?:# |(?:\d+: )?from )?(?<file>(?:[A-Za-z]:)?[^:]+):(?<line>\d+):in [`'](?<symbol>[^']*)'/),
      // Minitest, then a frame of RSpec's that names no method.
      matching(/^(?<symbol>\S+#\S+) \[(?<file>[^\]]+\.rb):(?<line>\d+)\]:$/),
      matching(/^# (?<file>\S+\.rb):(?<line>\d+)$/),
    ],
    sources: /\.rb$/,
    start: /\d+\) \S/,
    looseness: 1,
    packageFolder: /gems/,
    ownFiles: /\/lib\/ruby\/[\d.]+\//,
    platform: 'ruby',
    print: (frame) => `\tfrom ${fileAndLine(frame)}:in '${frame.symbol}'`,
  },
  sandbox: {
    hosts: ['rubygems.org', 'index.rubygems.org'],
    toolchains: { RBENV_ROOT: '.rbenv' },
    inherited: ['RBENV_VERSION'],
    cacheVariables: (dir, phase): Variables =>
      phase === 'set-up' ? { BUNDLE_USER_CACHE: join(dir, 'bundler'), BUNDLE_GLOBAL_GEM_CACHE: 'true' } : {},
  },
  cache: { programs: ['ruby'] },
};
