import { lstat, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { listFolder } from '../build-folders.ts';
import { type Ecosystem, type RegistrySettings, type SharedNames, setUpBy, type UserSettings } from '../ecosystem.ts';
import { goEnv, moduleDownloads, userBuildCache } from './go-caches.ts';
import { goPackages } from './go-packages.ts';
import { goSuite, parseGo } from './go-suite.ts';
import { goTraces } from './go-traces.ts';

/** `go install` writes the version `(devel)` into a program that it builds from a folder. */
async function installedOwnProgram(_: string, home: string): Promise<boolean> {
  const folder = join(home, 'go/bin');
  const programs = (await listFolder(folder)).files.map((name) => join(folder, name));
  const isOwn = async (program: string): Promise<boolean> =>
    (await lstat(program)).isFile() && /\nmod\t\S+\t\(devel\)/.test(await readFile(program, 'latin1'));
  return (await Promise.all(programs.map((program) => isOwn(program).catch(() => true)))).includes(true);
}

/** A private module comes straight from the host that its path starts with. */
async function readGoEnv(user: UserSettings): Promise<RegistrySettings> {
  const variables = goEnv(user);
  const patterns = ['GOPRIVATE', 'GONOPROXY'].flatMap((name) => (user.env[name] ?? variables[name] ?? '').split(','));
  const hosts = patterns.flatMap(
    (pattern) => /^((?:\*\.)?[\w-]+(?:\.[\w-]+)+)(?:\/|$)/.exec(pattern.trim())?.[1] ?? [],
  );
  return { variables, hosts: hosts.map((host) => `${host}:443`) };
}

const sharedNames: SharedNames = {
  declarations: (used) =>
    used
      .filter((name) => !name.startsWith('Test'))
      .flatMap((name) => [`func ${name}(`, `type ${name} `, `var ${name} `, `const ${name} `]),
  mayServe(lines, used) {
    const declares = (start: string): boolean => lines.some((line) => line.startsWith(start));
    // Methods, and names declared in a group.
    const others = lines.flatMap((line) => /^(?:func \(.*?\) (?=\w+\()|\t(?=\w+ += ))(\w+)/.exec(line)?.[1] ?? []);
    const isHelper = !declares('func Test') && others.some((name) => !name.startsWith('Test') && used.includes(name));
    return isHelper || declares('func TestMain(') || declares('func init(');
  },
};

/** Nothing for named results, which a bare `return` leaves at zero. */
function zeroValues(results: string): string {
  const types = results
    .replace(/^\s*\(|\)$/g, '')
    .split(',')
    .map((type) => type.trim());
  const named = types.some((type) => /^(?!chan )\w+ /.test(type));
  return named || types[0] === '' ? '' : types.map((type) => `*new(${type})`).join(', ');
}

export const go: Ecosystem = {
  name: 'Go',
  earlyReturns: [
    {
      opens: /^func (?:\([^()]*\) )?\w+(?:\[[^\n]*?\])?\((?:[^()]|\([^()]*\))*\)(?<results>[^\n]*?) \{(?=\s)/gm,
      code: ({ results = '' }) => [` if true { return ${zeroValues(results)} };`, ' if true { panic("taken out") };'],
    },
  ],
  packages: goPackages,
  files: {
    source: ['*.go'],
    sharesNames: ['*.go'],
    compilerManifest: ['go.mod'],
    manifest: ['go.mod'],
    lock: ['go.sum'],
    setUpInput: ['go.work{,.sum}', '.go-version'],
    neededAsWritten: ['go.mod', 'go.sum'],
    dependencies: ['vendor/'],
    snapshot: ['*.golden'],
  },
  setUp: setUpBy('go.mod', 'go mod download'),
  checks: [
    ['go.mod', /^/, 'build', 'go build ./...'],
    ['go.mod', /^/, 'lint', 'go vet ./...'],
    ['go.mod', /^/, 'test', 'go test -v ./...'],
  ],
  fromCi: [
    [/^go (?:install|get|build) .*/, ''],
    [/(?<=\bgo test\b.*) -(?:v|race|json|cover|cover(?:profile|mode|pkg)[= ]\S+)(?= |$)/g, ''],
    [/\bgo test\b/, 'go test -v'],
  ],
  packageName: { manifest: /^go\.mod$/, name: /^module +(\S+)/m },
  filesNamedBy: (word) => (/^\.\/[\w/-]+$/.test(word) ? [`${word}/main.go`] : []),
  sharedNames,
  commands: {
    packageManager: /go/,
    taskRunner: /go/,
    install: /go mod download/,
    test: /gotestsum/,
    lint: /golangci-lint|staticcheck/,
    generate: /go mod tidy/,
    ship: /goreleaser/,
    selectsTests: /-run/,
  },
  code: {
    handlesError: /\b\w*[eE]rr\w* [!=]= nil|\b(?:recover|panic)\(|\berrors\.\w+\(|\bErrorf\(|, _ :?= |^\s*_ = /,
    declaresTest: /\bfunc Test/,
    skipsTest: /\bt\.Skip/,
    sniffsTests: /\btesting\.Testing\(/,
    exitsWithSuccess: /\bos\.Exit\( *0? *\)/,
    swallowsError: /\b_ = recover\(\)/,
    readsInput: /\bos\.Args\b/,
  },
  output: {
    neverEnded: /panic: test timed out after|all goroutines are asleep|runtime: out of memory/,
    noTestRan: /\[no test(?:s to run| files)\]$/,
    someTestRan: /^ok +\t(?!.*\[no tests to run\])|^ *--- (?:PASS|FAIL)/,
    boilerplate: /^go: downloading /,
    failedAssertion: /^\s*--- FAIL/,
    continuesTrace: /goroutine \d|created by /,
    advisory: /GO-\d{4}-/,
    namesTest: /^\s*(?:=== RUN|--- (?:PASS|FAIL|SKIP))/,
    wrongValue: /\b[Ww]ant(?:ed)?:? (?!nil|no )/,
    passesOn: /panic/,
  },
  testParsers: [parseGo],
  suite: goSuite,
  errorLines: [/^(?<type>panic): (?<message>.*?)(?: \[recovered.*\])?$/],
  breakage: [
    ['a missing import', /^.*(no required module provides package|cannot find package "|is not in (std|GOROOT)).*$/m],
    ['a compile error', /^(\S+\.go:\d+:\d+: |FAIL\s+\S+ \[(build|setup) failed\]).*$/m],
  ],
  missing: [
    ['service', /\bdial (?:tcp\d?|unix) (?<name>\S+): connect: (?:connection refused|no such file)/],
    ['host', /\bdial tcp\d?: lookup (?<name>[\w.-]+)/],
    ['manifest', /(?<name>go\.mod) file not found|does not contain main module|cannot find main module/],
    ['tool', /exec: "(?<name>[^"]+)": executable file not found/],
    [
      'tests',
      /^(?:# .*\n)?stat (?<name>\S+): (?:directory not found|no such file)|matched no packages|^no Go files in /,
    ],
    ['package', /no required module provides package (?<name>[^\s;:]+)|missing go\.sum entry/],
    ['file', /\b(?:open|l?stat|chdir) (?<name>[^:\n]+): no such file or directory/],
  ],
  traces: goTraces,
  sandbox: {
    hosts: ['proxy.golang.org', 'sum.golang.org'],
    registryVariables: ['GOPROXY', 'GOSUMDB', 'GONOSUMDB', 'GOPRIVATE', 'GONOPROXY', 'GOINSECURE'],
    readSettings: readGoEnv,
    readsNetrc: true,
    flagVariables: ['GOFLAGS', 'CGO_CFLAGS', 'CGO_CPPFLAGS', 'CGO_CXXFLAGS', 'CGO_LDFLAGS'],
    storedSettings: goEnv,
    toolchains: { GOENV_ROOT: '.goenv', GOROOT: null },
    toolchainMarks: ['go.env'],
    inherited: ['GOENV_VERSION', 'GOTOOLCHAIN', 'GOEXPERIMENT', 'CGO_ENABLED'],
    // The flags keep the cache removable, and never answer a test from an earlier run.
    cacheVariables: (dir) => ({ GOMODCACHE: join(dir, 'go'), GOFLAGS: '-modcacherw -count=1' }),
  },
  cache: {
    programs: ['go'],
    compilerCaches: { GOCACHE: 'go-build' },
    warmUp: {
      manifest: 'go.mod',
      neededBy: /\bgo test\b|\bgotestsum\b/,
      line: 'go test -exec true ./...',
      userCache: userBuildCache,
    },
    userDownloads: { 'go.sum': moduleDownloads },
    holdsSourceCopy: installedOwnProgram,
  },
};
