import { basename, join } from 'node:path';
import { foldersBeside, listFolder } from '../build-folders.ts';
import { type BuiltTree, type Ecosystem, setUpBy } from '../ecosystem.ts';
import { captures, failures, NO_RESULTS, type TestResults, totalsBy } from '../suite/results.ts';
import { mixPackages } from './mix-packages.ts';
import { beamTraces } from './mix-traces.ts';

function parseExUnit(output: string): TestResults {
  const summary = /^(?:\d+ (?:doctests?|propert\w+), )*(\d+) tests?, \d+ failures?.*$/gm;
  const totals = totalsBy(output, summary, { failed: /(\d+) failures?/g, skipped: /(\d+) (?:skipped|excluded)/g });
  if (totals.ran === null) return NO_RESULTS;
  const failed = [...output.matchAll(/^ +\d+\) (?:test|doctest|property) (.+) \(([\w.]+)\)$/gm)];
  return { cases: failures(failed.map(([, test, module]) => `${module} > ${test}`)), ...totals };
}

/** `_build/ENV/lib/NAME`, for each package that the lock file takes from Hex or git. */
async function compiledPackages(build: string, { read }: BuiltTree, output: string): Promise<string[]> {
  const locked = captures(await read(join(output, '../mix.lock')), /^\s*"(\w+)": \{:(?:hex|git),/gm);
  const found: string[] = [];
  for (const env of (await listFolder(build)).folders) {
    const { folders } = await listFolder(join(build, env, 'lib'));
    found.push(...folders.filter((name) => locked.includes(name)).map((name) => join(env, 'lib', name)));
  }
  return found;
}

export const mix: Ecosystem = {
  name: 'mix',
  doctests: { docs: /^[ \t]*@(?:module)?doc (?:~S)?"""[\s\S]*?"""/gm, example: /^\s*iex>/m },
  earlyReturns: [{ opens: /^[ \t]*defp? \w+[^\n]* do\n/gm, code: () => ['if true, do: raise("taken out")\n'] }],
  packages: mixPackages,
  files: {
    source: ['*.{ex,exs,erl}'],
    compilerManifest: ['mix.exs'],
    script: ['*.exs'],
    template: ['*.{eex,heex}'],
    hashComments: ['*.{ex,exs}'],
    manifest: ['mix.exs'],
    readInPassing: ['config/*.exs'],
    dependencies: ['deps/'],
    testSetUp: ['{spec,test}_helper.exs'],
    oneLanguage: ['*.{ex,exs}'],
  },
  setUp: setUpBy('mix.exs', 'mix local.hex --force && mix local.rebar --force && mix deps.get'),
  checks: [
    ['mix.exs', /^/, 'build', 'mix compile'],
    ['.formatter.exs', /^/, 'lint', 'mix format --check-formatted'],
    ['mix.exs', /:credo\b/, 'lint', 'mix credo'],
    ['mix.exs', /^/, 'test', 'mix test'],
  ],
  packageName: { manifest: /^mix\.exs$/, name: /\bapp: +:(\w+)/ },
  commands: { taskRunner: /mix/, install: /mix (?:deps\.get|local\.\w+)/, lintTask: /credo|dialyzer/ },
  code: {
    handlesError: /:error\b|\breraise\b/,
    definesFunction: /^([a-z]\w*)\(.*\)(?: when .*)? ->/,
    continuesFunction: /(?:rescue|catch|else|after)\b/,
    skipsTest: /@(?:module)?tag :skip/,
    exitsWithSuccess: /\bSystem\.halt\( *0? *\)/,
    importWord: /alias/,
  },
  output: {
    neverEnded: /ExUnit\.TimeoutError|eheap_alloc: Cannot allocate/,
    noTestRan: /^(?:There are no tests to run|All tests have been excluded|0 tests, 0 failures)/,
    missingTool: /The task "[^"]+" could not be found/,
  },
  testParsers: [parseExUnit],
  suite: {
    programs: ['mix'],
    // A number given here wins over `ExUnit.start(max_failures: 1)`.
    runners: [{ program: '*/mix', when: ' test *', drop: '--max-failures*', add: '--max-failures 1000000' }],
    stopped: [/--max-failures reached/],
    knownRunner: /\bmix test\b/,
  },
  errorLines: [/^\s*\*\* \((?<type>[\w.]+)\) (?<message>.*)$/],
  breakage: [
    ['a missing import', /^.*\(UndefinedFunctionError\).*module \S+ is not available.*$/m],
    ['a syntax error', /^\*\* \((Syntax|TokenMissing|MismatchedDelimiter)Error\).*$/m],
    ['a compile error', /^\*\* \(CompileError\).*$/m],
  ],
  missing: [
    ['service', /tcp connect \((?<name>[^)]+)\): connection refused/],
    ['service', /:econnrefused\b/],
    ['host', /:nxdomain\b/],
    ['manifest', /Could not find a Mix\.Project/],
    ['tool', /The task "(?<name>[^"]+)" could not be found/],
    ['tests', /did not match any directory\/file: (?<name>\S+)/],
    ['package', /the dependency is not available/],
    ['file', /\(File\.Error\) could not [\w ]+ "(?<name>[^"]+)": no such file/],
  ],
  traces: beamTraces,
  sandbox: { hosts: ['repo.hex.pm', 'builds.hex.pm'] },
  cache: {
    programs: ['mix', 'erl'],
    warmUp: { manifest: 'mix.exs', neededBy: /\bmix test\b/, line: 'MIX_ENV=test mix deps.compile' },
    downloads: ['.hex/packages'],
    builds: {
      outputs: foldersBeside(['mix.exs'], ['_build']),
      wholeSeconds: true,
      thirdParty: {
        applies: ({ paths }) => paths().some((path) => basename(path) === 'mix.lock'),
        parts: compiledPackages,
      },
    },
  },
};
