import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parseFrames } from '../../../src/evidence/traces/parse-frames.ts';
import { rolesOf } from '../../../src/workspace/ci/command-roles.ts';
import { detectCommands } from '../../../src/workspace/ecosystems/detect-commands.ts';
import { ECOSYSTEMS, MODULES, TRACES } from '../../../src/workspace/ecosystems/ecosystems.ts';
import { isCodePath, isGeneratedPath, isLockFile, isProductPath } from '../../../src/workspace/ecosystems/paths.ts';
import { NO_RESULTS } from '../../../src/workspace/ecosystems/suite/results.ts';
import { dependencyKey } from '../../../src/workspace/sandbox/dependencies.ts';

/** A path that a glob matches. */
const example = (glob) => glob.replace(/\{(?:[^{}]*,)?([^{},]*)\}/g, '$1').replace(/\*|\[.*?\]/g, 'j');
const named = (modules) => modules.map((module) => [module.name, module]);

describe.each(named(ECOSYSTEMS))('the ecosystem %s', (_, ecosystem) => {
  const { files, setUp, checks = [], tests = [], sandbox } = ecosystem;

  test('sets up a folder of its own and no other, from registries that it names', async () => {
    const folder = (has) => ({ has: () => has, above: [], read: async () => '' });
    expect(await setUp(folder(false), () => true)).toBeNull();
    expect((await setUp(folder(true), () => true)).setup).toMatch(/\w/);
    expect(sandbox.hosts).not.toEqual([]);
    for (const host of sandbox.hosts) expect(new URL(`https://${host}`).hostname).toBe(host);
  });

  test('installs again when a manifest or a lock file changes', () => {
    expect(files.manifest).not.toEqual([]);
    for (const path of [...files.manifest, ...(files.lock ?? [])].map(example)) {
      const keyAt = (blob) => dependencyKey([{ path: `app/${path}`, blob, mode: '100644' }]);
      expect(keyAt('a'), path).not.toBe(keyAt('b'));
    }
  });

  test('offers only commands that a review takes for what they are', () => {
    const lines = [...checks.map(([, , kind, line]) => [kind, line]), ...tests.map(([, , line]) => ['test', line])];
    for (const [kind, line] of lines) expect(rolesOf(line), line).toEqual([kind]);
  });
});

describe.each(named(MODULES))('the module %s', (name, { files = {}, testParsers = [], ...module }) => {
  test('has a name of its own, and its source is product code', () => {
    expect(MODULES.filter((other) => other.name === name)).toHaveLength(1);
    for (const path of (files.source ?? []).map(example)) {
      expect([isCodePath(path), isProductPath(path), isGeneratedPath(path)], path).toEqual([true, true, false]);
    }
  });

  test('has patterns that keep their meaning when joined with others', () => {
    const patterns = [module.commands, module.code, module.output].flatMap((part) => Object.values(part ?? {}).flat());
    expect(patterns).not.toEqual([]);
    for (const pattern of patterns) expect([pattern.flags, pattern.test('')], `${pattern}`).toEqual(['', false]);
    for (const folder of [...(files.dependencies ?? []), ...(files.leftovers ?? [])])
      expect(folder).toMatch(/^[^/{]+\/$/);
  });

  if (testParsers.length > 0) {
    test('finds no tests in arbitrary text', () => {
      const findsNothing = (text) => {
        for (const parse of testParsers) expect(parse(text)).toEqual(NO_RESULTS);
      };
      fc.assert(fc.property(fc.string({ unit: 'binary' }), findsNothing), { seed: 1 });
    });
  }
});

test.each(TRACES.map((syntax) => [syntax.runtime, syntax]))('reads the %s frames that it prints', (runtime, syntax) => {
  const file = 'js py go rs rb ex java php cs dart swift c'
    .split(' ')
    .map((ending) => `cart.${ending}`)
    .find((name) => syntax.sources.test(name));
  const printed = syntax.print({ file, line: 7, column: 3, symbol: 'total', module: 'Cart', code: '' }, 0);
  expect(parseFrames(printed)).toMatchObject([{ runtime, file, line: 7 }]);
});

test.each([
  [['package.json', 'go.mod'], 'npm test'],
  [['go.mod', 'pytest.ini', 'Cargo.toml'], 'go test -v ./...'],
  [['Gemfile', 'pom.xml'], 'mvn --batch-mode --offline test'],
  [['pytest.ini', 'Gemfile'], 'bundle exec rspec'],
  [['Makefile', 'pytest.ini'], 'python3 -m pytest -v'],
  [['Makefile', 'test_a.py'], 'make test'],
])('among %j, the test command is %s', async (paths, line) => {
  const read = async () => '{"scripts": {"test": "rspec"}}\ntest:';
  expect((await detectCommands({ paths, read }, () => true)).test).toBe(line);
});

test.each([
  ...['package-lock.json', 'npm-shrinkwrap.json', 'pnpm-lock.yaml', 'web/yarn.lock', 'bun.lockb', 'go.sum'],
  ...[
    'Cargo.lock',
    'conda-lock.yml',
    'gradle.lockfile',
    'packages.lock.json',
    'Package.resolved',
    '.terraform.lock.hcl',
  ],
])('%s is a lock file, and so generated', (path) => {
  expect([isLockFile(path), isGeneratedPath(path)]).toEqual([true, true]);
});

test.each([
  ...['bin/take-lock', 'src/file-lock.js', 'clock.json', '.github/workflows/issue-lock.yml', 'logo.sum'],
  ...['app/Vendor/Invoice.php', 'src/distance.go', 'admin.js', 'time-min.py', 'hosts.map'],
])('%s is written by hand', (path) => {
  expect(isGeneratedPath(path)).toBe(false);
});

test.each([
  ...[
    'dist/a.js',
    'a.min.js',
    'a.js.map',
    'a.d.ts.map',
    'app.bundle.js',
    'api.pb.go',
    'api.pb.cc',
    'api_pb2_grpc.py',
    'a.g.dart',
  ],
  ...['src/__generated__/a.ts', 'a.generated.ts', 'pip/_vendor/six.py', 'third_party/a.c', 'Pods/a.h', '.yarn/a.cjs'],
])('%s is generated, and no lock file', (path) => {
  expect([isGeneratedPath(path), isLockFile(path)]).toEqual([true, false]);
});
