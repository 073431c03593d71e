import { join } from 'node:path';
import { type Ecosystem, type SetUp, type Variables, workspaceRoot } from '../../ecosystem.ts';
import { packageDownloads } from './downloads.ts';
import { earlyReturns } from './early-returns.ts';
import { installedPart } from './installed-part.ts';
import { npmPackages } from './packages.ts';
import { readRegistries, signIn } from './registries.ts';
import { parseJest, parseMocha, parseNodeSpec, parseVitest } from './runners.ts';
import { npmSuite } from './suite.ts';
import { javascriptTraces } from './traces.ts';
import { typescriptBuilds } from './typescript-builds.ts';

const DEFAULT_VALUE = String.raw`(?:null|undefined|[tT]rue|[fF]alse|-?\d+(?:\.\d+)?|''|""|\[\]|\{\})`;

/** An audit after the tests needs the network, which tests do not have. npm can only leave out both hooks. */
function withoutAudit(test: string, manifest: string): string {
  if (test !== 'npm test' || !/"posttest"\s*:\s*"(?:[^"\\]|\\.)*\baud(it)?\b/.test(manifest)) return test;
  return `${/"pretest"\s*:/.test(manifest) ? 'npm run pretest && ' : ''}npm test --ignore-scripts`;
}

const setUp: Ecosystem['setUp'] = async (folder, installed) => {
  if (!folder.has('package.json')) return null;
  // Each package manager finds the root of its workspace, and the lock file there, by itself.
  const root =
    (await workspaceRoot(folder, 'pnpm-workspace.yaml', /^packages:/m)) ??
    (await workspaceRoot(folder, 'package.json', /"workspaces"\s*:/));
  const has = (path: string): boolean => folder.has(path) || root?.has(path) === true;
  const using = (tool: string, flag: string): SetUp => {
    // Corepack comes with Node, and fetches the version that the manifest names.
    const program = installed(tool) || tool === 'bun' ? tool : `corepack ${tool}`;
    return { setup: `${program} install ${flag}`, adapt: (test) => test.replace(/^npm test$/, `${program} run test`) };
  };
  const manifest = await folder.read('package.json');
  if (has('pnpm-lock.yaml')) {
    const own = using('pnpm', '--frozen-lockfile');
    if (!root || !manifest.includes('"workspace:')) return own;
    // The workspace's other packages are linked as they are, and may be of no use until built.
    const build = `${installed('pnpm') ? '' : 'corepack '}pnpm --filter '{.}^...' --if-present run build`;
    return { ...own, setup: `${own.setup} && ${build}` };
  }
  if (has('yarn.lock')) return using('yarn', has('.yarnrc.yml') ? '--immutable' : '--frozen-lockfile');
  if (has('bun.lock') || has('bun.lockb')) return using('bun', '--frozen-lockfile');
  const adapt = (test: string): string => withoutAudit(test, manifest);
  if (has('package-lock.json') || has('npm-shrinkwrap.json')) return { setup: 'npm ci', adapt };
  const needsPackages = /"(?:(?:dev)?[dD]ependencies"\s*:\s*\{\s*"|workspaces")/.test(manifest);
  return { setup: needsPackages || root ? 'npm install --no-package-lock' : null, adapt };
};

/** For npm, Yarn 1 and pnpm. The last must not link its files, which a command could then write through. */
function downloadFolders(dir: string): Variables {
  return {
    npm_config_cache: join(dir, 'npm'),
    npm_config_cache_folder: join(dir, 'yarn-1'),
    npm_config_cache_dir: join(dir, 'pnpm-metadata'),
    npm_config_store_dir: join(dir, 'pnpm'),
    pnpm_config_store_dir: join(dir, 'pnpm'),
    npm_config_package_import_method: 'clone-or-copy',
    pnpm_config_package_import_method: 'clone-or-copy',
  };
}

/** JavaScript and TypeScript, with npm, pnpm, Yarn or Bun. */
export const npm: Ecosystem = {
  name: 'npm',
  earlyReturns,
  packages: npmPackages,
  files: {
    source: ['*.{,c,m}[jt]s{,x}', '*.{vue,svelte}'],
    script: ['*.{,c,m}[jt]s'],
    declaration: ['*.d.{,c,m}ts'],
    packageEntry: ['index.*'],
    manifest: ['package.json', '.npmrc'],
    lock: ['npm-shrinkwrap.json', 'bun.lockb'],
    setUpInput: [
      'pnpm-workspace.yaml',
      '.pnpmfile.cjs',
      '.yarnrc{,.yml}',
      '{.nvmrc,.node-version}',
      'patches/',
      '*.prisma',
    ],
    setUpOutput: ['.pnp.{cjs,loader.mjs,data.json}', '.husky/_/'],
    dependencies: ['node_modules/', '.yarn/'],
    installed: ['node_modules/'],
    leftovers: ['.nyc_output/'],
    vendored: ['node_modules/', 'bower_components/', '.yarn/'],
    generated: ['*.bundle.js'],
    minified: ['*[.-]min.{js,cjs,mjs,css}', '*.{,c,m}[jt]s.map', '*.css.map'],
    compiled: ['*.node'],
    test: ['__{tests,mocks,snapshots,fixtures}__/', '{tap-snapshots,cypress}/', 'test[_-]*.{,c,m}[jt]s'],
    runnerConfig: [
      '{jest,vitest,playwright,cypress,karma,ava}.{config,conf,setup,workspace}.*',
      '{setupTests.*,.mocharc*,mocha.opts,.taprc,.npmrc}',
    ],
    buildConfig: ['vite.config.*'],
    oneLanguage: ['*.{,c,m}[jt]s{,x}'],
    credentials: ['.npmrc'],
  },
  setUp,
  tests: [['package.json', /"scripts"\s*:\s*\{(?:[^"}]|"(?:[^"\\]|\\.)*")*?"test"\s*:\s*"(?!echo |")/, 'npm test']],
  programFolder: 'node_modules/.bin',
  scripts: {
    manifest: 'package.json',
    run: 'npm run',
    checks: [
      ['build', /^build$/],
      [
        'lint',
        /^(?:lint|tsc|type-?check|(?:check|lint|test)[:-](?:types|format)|(?:types?|format|fmt|prettier)[:-]check)$/,
      ],
      ['generated', /^(?:(?:generate|codegen):check|check:(?:generated|codegen))$/],
    ],
    runnerKeys: ['jest', 'mocha', 'tap', 'ava', 'vitest'],
  },
  fromCi: [[/^(?:corepack .*|npx playwright install.*|.* (?:-g|--global|global)(?: .*)?)$/, '']],
  workarounds: [
    [
      /Set `manage-package-manager-versions` to `false`|Failed to switch pnpm to /,
      {
        variables: { npm_config_manage_package_manager_versions: 'false' },
        note: "The pnpm that package.json names could not be fetched or verified, so this machine's own is used.",
      },
    ],
    [
      /ERR_PNPM_LOCKFILE_BREAKING_CHANGE|Ignoring not compatible lockfile/,
      {
        // Each install then resolves every package, and would ask the registry about each again.
        variables: {
          npm_config_lockfile: 'false',
          npm_config_frozen_lockfile: 'false',
          npm_config_prefer_offline: 'true',
        },
        withoutFlag: '--frozen-lockfile',
        note: 'This pnpm cannot read the format of pnpm-lock.yaml, so packages are the newest that package.json allows.',
      },
    ],
  ],
  packageName: { manifest: /^package\.json$/, name: /"name"\s*:\s*"([^"]+)"/ },
  filesNamedBy: (word) => (/^[\w./-]*\/[\w-]+$/.test(word) ? [`${word}.js`] : []),
  interpreter: {
    program: /^(node|tsx|vitest|jest|mocha)$/,
    inlineFlag: /^(-[A-Za-z]*[cep]|--eval|--print)$/,
    loads: /\b(?:require|import)\s*\(\s*['"]?([^'")]*)|\b(?:from|import)\s+['"]([^'"]+)['"]/g,
  },
  testFlag: { program: 'node', flag: '--test' },
  commands: {
    packageManager: /npm|pnpm|yarn|bun|playwright/,
    launcher: /npx(?: -\S+)*|bunx|(?:pnpm|yarn|npm) exec/,
    wrapper: /npx/,
    taskRunner: /npm|pnpm|yarn|bun|deno|turbo|nx/,
    scriptRunner: /npm|pnpm|yarn|bun/,
    install: /corepack|yarn$/,
    test: /jest|vitest|mocha|ava|node --test|playwright test/,
    lint: /eslint|oxlint|biome|prettier|stylelint|tsc .*--noEmit/,
    typeCheck: /\btsc\b/,
    generate: /prisma generate/,
    build: /tsc|webpack|(?:vite|next) build/,
    selectsTests: /--(?:test-name-pattern|testNamePattern)/,
  },
  code: {
    handlesError:
      /\breject\(|\ballSettled\(|\bif \(!?(?:err|error|\w+\.ok)\)|\.(?:on|once)\(['"]error|\bunhandledRejection\b/,
    calledByOtherName: /^(?:constructor|exports)$/,
    declaresTest: /(?<![\w.])(?:t|QUnit)\.(?:it|test|specify)(?:\.\w+)?(?:\(| ['"])/,
    skipsTest: /\b(?:it|test|describe|suite|context|t|this|QUnit)\.(?:skip|only|todo|failing|fails)\b/,
    asserts: /^\s*(?:(?:not|deep|strict)*[eE]qual|ok|throws)\(/,
    patchesAssertions: [
      /(?:\bassert|require\(['"](?:node:)?assert[^)]*\))(?:\.\w+|\[[^\]]+\])+ *=(?![=>])/,
      /(?:assign|defineProperty)\( *(?:assert\b|require\(['"](?:node:)?assert)/,
      /\bglobal(?:This)?\.(?:expect|assert) *=(?!=)/,
    ],
    sniffsTests: [
      /\b(?:JEST_WORKER_ID|VITEST|NODE_TEST_CONTEXT|npm_lifecycle_event)\b|\btypeof (?:jest|describe|it|expect)\b/,
      /\bprocess\.(?:execArgv|_eval)\b|\brequire\.main\b(?! *===? *module)|\bmodule\.parent\b|\bnavigator\.webdriver\b/,
      /Error\([^()]*\)\)?\.stack\b/,
    ],
    exitsWithSuccess: [
      /\bprocess\.(?:exit|reallyExit)\( *0? *\)|\bprocess\.exit(?:Code *= *0| *=(?!=))/,
      /\bprocess\.(?:on|once)\(['"](?:exit|uncaughtException|unhandledRejection)/,
    ],
    swallowsError: new RegExp(String.raw`\.catch\(\s*(?:\(\w*\)|\w+) *=> *\(?${DEFAULT_VALUE}\)?\s*\)`),
    runsHiddenCode: /\b(?:Function|createRequire)\s*\(/,
    plainModule: /^(?:node:)?(?:assert|fs|path|url|util|os|test|process|vitest|chai)(?:[./]|$)/,
  },
  output: {
    neverEnded: [
      /Exceeded timeout of \d|Timeout of \d+ms exceeded|[tT]est timed out (?:in|after) \d|Test timeout of \d/,
      /JavaScript heap out of memory|Fatal JavaScript (?:invalid size|out of memory)|RangeError: Invalid (?:array|string) length/,
    ],
    noTestRan: [
      /^[#ℹ] pass 0$|^ *0 passing\b/,
      /^ *Tests:? +(?:\d+ skipped|0 total|no tests)|^No test(?:s| files) found/,
    ],
    someTestRan: /^[#ℹ] (?:pass|fail) [1-9]|^ *[1-9]\d* (?:passing|failing)\b/,
    boilerplate:
      /^npm (?:error|ERR!)(?: (?:A complete log|code |errno |syscall |path |Log files|\s*\/\S+\.log)|$)|^Node\.js v\d|^info Visit /,

    errorPrefix: /Uncaught /,
    absentName: /is not (?:a function|a constructor|defined)/,
    inlineScript: /^\[(?:eval\d*|stdin)\]$/,
    missingTool: /ENOTCACHED|npm error network|could not determine executable to run/,
    libraryFrame: /^\s+at .*(?:\bnode:|\/node_modules\/)/,
    logPrefix: /npm /,
    errorLabel: /^npm (?:error|ERR!) /,
    namesTest: /^\s*# Subtest/,
    undefinedName: /ReferenceError: /,
  },
  testParsers: [parseNodeSpec, parseJest, parseVitest, parseMocha],
  suite: npmSuite,
  breakage: [
    ['a missing import', /^.*(Cannot find (module|package) ['"]|Failed to (resolve import|load url) ).*$/m],
    [
      'a missing import',
      /^.*(does not provide an export named|Error \[ERR_(REQUIRE_ESM|UNKNOWN_FILE_EXTENSION)\]).*$/m,
    ],
    ['a missing import', /^.*ReferenceError: (require|describe|it|test|expect|assert|__dirname) is not defined.*$/m],
    // Node shows a caret under source that it cannot parse, but also under a `throw`; JSON is data, and so is a pattern.
    [
      'a syntax error',
      /(?<=^(?! *throw ).*\n[# \t]*\^+ *\n(?:.*\n){0,3})[# ]*SyntaxError: (?!.*(JSON|regular exp)).*$/m,
    ],
    ['a syntax error', /(?<=^\S+:\d+\n.*\n\n\n)SyntaxError: Unexpected end of input$/m],
    ['a syntax error', /^SyntaxError: \S+\.[cm]?[jt]sx?: .*$|^.*(Transform failed with \d+ error|\[PARSE_ERROR\]).*$/m],
    ['a missing command', /^(npm (error|ERR!) (Missing script|could not determine executable|npx canceled)).*$/m],
    ['finding no tests', /^(No test(s| files| suite)? found|Error: No test files found|Could not find ').*$/m],
    ['finding no tests', /^.*Your test suite must contain at least.*$/m],
  ],
  missing: [
    ['service', /\bconnect (?:ECONNREFUSED|ENOENT) (?<name>[^\s',]+)/],
    ['service', /\bECONNREFUSED\b|Can't reach database server/],
    ['host', /\b(?:getaddrinfo (?:ENOTFOUND|EAI_AGAIN)|connect ENETUNREACH) (?<name>[\w.-]+)/],
    ['manifest', /(?:Could not read |enoent .*\/|No |Couldn't find a )(?<name>package\.json)\b/],
    ['tool', /\bspawn(?:Sync)? (?<name>\S+) ENOENT/],
    ['tests', /Missing script: "?(?<name>[^\s"]+)|^Could not find '/],
    ['file', /Cannot find module '(?<name>[./][^']*)'/],
    ['package', /Cannot find (?:module|package) '(?<name>[^'./][^']*)'/],
    ['file', /\bENOENT: no such file or directory, \w+ '(?<name>[^']+)'/],
    ['file', /^node: (?<name>\S+): not found$/],
  ],
  traces: javascriptTraces,
  sandbox: {
    hosts: ['registry.npmjs.org', 'registry.yarnpkg.com', 'repo.yarnpkg.com'],
    registryVariables: [
      ...['npm_config_registry', 'COREPACK_NPM_REGISTRY', 'YARN_NPM_REGISTRY_SERVER'],
      ...['NODE_EXTRA_CA_CERTS', 'npm_config_cafile'],
    ],
    readSettings: readRegistries,
    signIn,
    signedOutVariables: { npm_config_prefer_offline: 'true' },
    flagVariables: ['NODE_OPTIONS'],
    // These are meant for warroom's own process.
    localFlags: /(?<!\S)(?:(?:-r|--require|--import|--(?:experimental-)?loader)[= ]+(?:"[^"]*"|\S+)|--inspect\S*)/,
    toolchains: { FNM_DIR: '.local/share/fnm', NODENV_ROOT: '.nodenv', NVM_DIR: '.nvm', VOLTA_HOME: '.volta' },
    hidden: ['.npmrc', 'npmrc', 'etc/npmrc'],
    inherited: ['NODENV_VERSION'],
    cacheVariables: (dir, phase) => ({
      COREPACK_HOME: join(dir, 'corepack'),
      YARN_GLOBAL_FOLDER: join(dir, 'yarn'),
      // The packages of an install then lie in its tree, wherever that is.
      YARN_ENABLE_GLOBAL_CACHE: 'false',
      npm_config_update_notifier: 'false',
      ...(phase === 'offline' ? { npm_config_fetch_retries: '0' } : downloadFolders(dir)),
    }),
    proxyVariables: ({ origin }) => ({ YARN_HTTP_PROXY: origin, YARN_HTTPS_PROXY: origin }),
  },
  cache: {
    programs: ['node', 'npm', 'pnpm', 'yarn', 'bun'],
    installedPart: { 'package.json': installedPart, 'package-lock.json': installedPart },
    // Yarn 1 keeps its old copy of a `file:` package, and `npm ci` starts from nothing.
    updatesInPlace: { command: /\bp?npm (?:install|i)\b/, folder: 'node_modules' },
    userDownloads: { 'package-lock.json': packageDownloads, 'npm-shrinkwrap.json': packageDownloads },
    toolCaches: ['.cache', '.vite', '.vite-temp', '.vitest'],
    builds: typescriptBuilds,
  },
};
