import { join } from 'node:path';
import { type Ecosystem, setUpBy } from '../ecosystem.ts';
import { cargoBuilds, crateDownloads } from './cargo-builds.ts';
import { rustTests } from './cargo-inline-tests.ts';
import { cargoPackages } from './cargo-packages.ts';
import { readRegistries, signIn } from './cargo-registries.ts';
import { cargoSuite, parseCargo, parseNextest } from './cargo-suite.ts';
import { rustTraces } from './cargo-traces.ts';

export const cargo: Ecosystem = {
  name: 'Cargo',
  doctests: { docs: /(?:^[ \t]*\/\/[/!].*\n)+/gm, example: /```/ },
  earlyReturns: [
    {
      opens: /^[ \t]*(?:pub(?:\([^()]*\))? )?(?:(?:async|const|unsafe) )*fn \w+(?:[^{};[]|\[[^\]]*\])*\{/gm,
      code: () =>
        ['return Default::default()', 'return Ok(Default::default())', 'unimplemented!()'].map(
          (exit) => ` if true { ${exit}; }`,
        ),
    },
  ],
  packages: cargoPackages,
  files: {
    source: ['*.rs'],
    packageEntry: ['mod.*'],
    compilerManifest: ['Cargo.toml'],
    manifest: ['Cargo.toml'],
    setUpInput: ['.cargo/config{,.toml}', 'rust-toolchain{,.toml}'],
    holdsTests: ['*.rs'],
    buildConfig: ['Cargo.toml'],
  },
  setUp: setUpBy('Cargo.toml', 'cargo fetch'),
  checks: [
    // Of several broken targets, cargo would name whichever it met first, and so seem to have a new complaint.
    ['Cargo.toml', /^/, 'build', 'cargo check --all-targets --keep-going'],
    ['Cargo.toml', /^/, 'lint', 'cargo clippy --all-targets --keep-going'],
    ['rustfmt.toml', /^/, 'lint', 'cargo fmt --check'],
    ['.rustfmt.toml', /^/, 'lint', 'cargo fmt --check'],
    ['Cargo.toml', /^/, 'test', 'cargo test --no-fail-fast'],
  ],
  fromCi: [
    [/^(?:rustup|cargo (?:\+\S+|install|build|check|tarpaulin|llvm-cov|nextest|miri)) ?.*/, ''],
    [/\bcargo test\b(?!.*--no-fail-fast)/, 'cargo test --no-fail-fast'],
  ],
  packageName: { manifest: /^Cargo\.toml$/, name: /^name *= *"([^"]+)"/m },
  filesNamedBy: (word) => (/^[\w-]+$/.test(word) ? [`examples/${word}.rs`] : []),
  inlineTests: rustTests,
  commands: {
    packageManager: /cargo/,
    taskRunner: /cargo/,
    install: /rustup/,
    build: /cargo check/,
    typeCheck: /\bcargo check\b/,
    testTask: /nextest/,
    lintTask: /clippy/,
  },
  code: {
    handlesError: /\.(?:unwrap\w*|expect|map_err|ok|ok_or\w*)\(|\bErr\(|\b(?:panic|bail)!|\blet _ = |\)\?[;.]/,
    continuesFunction: /where\b/,
    declaresTest: /#\[(?:\w+::)?test\]/,
    skipsTest: /#\[ignore/,
    testSetting: /^\s*(?:auto|doc)tests? *[=:{]/,
    sniffsTests: /\bcfg!\(test\)/,
    exitsWithSuccess: /\bprocess::exit\( *0? *\)/,
    importWord: /mod/,
  },
  output: {
    neverEnded: /^\s*TIMEOUT \[|memory allocation of \d+ bytes failed/,
    noTestRan: /^test result: ok\. 0 passed.*/,
    boilerplate: /^\s*(?:Updating|Downloading|Downloaded|Compiling|Locking) |^Caused by:$/,

    messageFollows: /panicked at \S+:/,
    missingTool: /no such command:|is not installed for the toolchain/,
    advisory: /RUSTSEC-/,
    namesTest: /^\s*test \S+ \.\.\. /,
    wrongValue: /^\s*left: /,
    passesOn: /panic/,
  },
  testParsers: [parseCargo, parseNextest],
  suite: cargoSuite,
  errorLines: [/^thread '.*(?<type>panic)ked at \S+ (?<message>.*)$/],
  breakage: [['a compile error', /^(error\[E\d+\]: |error: could not compile ).*$/m]],
  missing: [
    ['service', /\bkind: ConnectionRefused\b/],
    ['host', /failed to lookup address information/],
    ['variable', /environment variable `(?<name>\w+)` not defined/],
    ['variable', /^(?:.*?\b(?<name>[A-Z][A-Z\d]*_[A-Z\d_]+)\b)?.*: (?:\w+\()?NotPresent\b/],
    ['manifest', /could not find `(?<name>Cargo\.toml)`/],
    ['tool', /no such (?:sub)?command: `(?<name>[^`]+)`/],
    ['tests', /no (?:test|bin|example|bench) target (?:named|matches pattern) `(?<name>[^`]+)`/],
    ['package', /no matching package named `(?<name>[^`]+)`|but --offline was specified/],
    ['file', /couldn't read `?(?<name>[^`:\s]+)`?: No such file/],
    ['file', /file not found for module `(?<name>\w+)`/],
  ],
  traces: rustTraces,
  sandbox: {
    hosts: ['index.crates.io', 'static.crates.io'],
    registryVariables: ['CARGO_HTTP_CAINFO'],
    readSettings: readRegistries,
    signIn,
    flagVariables: ['RUSTFLAGS', 'RUSTDOCFLAGS'],
    toolchains: { RUSTUP_HOME: '.rustup' },
    hidden: ['credentials', 'credentials.toml'],
    inherited: ['RUSTUP_TOOLCHAIN'],
    cacheVariables: (dir, phase) => ({
      CARGO_HOME: join(dir, 'cargo'),
      ...(phase === 'offline' && { CARGO_NET_OFFLINE: 'true' }),
    }),
  },
  cache: {
    programs: ['cargo'],
    userDownloads: { 'Cargo.lock': crateDownloads },
    builds: cargoBuilds,
    warmUp: { manifest: 'Cargo.toml', neededBy: /\bcargo (test|nextest)\b/, line: 'cargo test --no-run' },
  },
};
