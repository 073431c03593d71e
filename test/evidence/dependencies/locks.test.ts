import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DependencyFiles } from '../../../src/evidence/dependencies/dependency-files.ts';
import { newDisagreements } from '../../../src/evidence/dependencies/disagreements.ts';
import { updatesBetween, withRangesOf } from '../../../src/evidence/dependencies/updates.ts';
import { gather } from '../../../src/workspace/ecosystems/ecosystems.ts';
import { admits } from '../../../src/workspace/ecosystems/version-ranges.ts';

/** Only the reading of blobs is needed, and here a blob's id is its text. */
const mirror = {
  entries: async (files) => Object.entries(files).map(([path, blob]) => ({ path, blob, mode: '100644' })),
  once: (_, __, answer) => answer(),
  bytes: async ([, , blob]) => Buffer.from(blob),
};
const at = (files, version) =>
  DependencyFiles.at(
    mirror,
    Object.fromEntries(Object.entries(files).map(([path, text]) => [path, text.replaceAll('#V', version)])),
  );

const PACKAGE = '{"dependencies": {"tea": "^#V"}}';
const lockedToml = (more) => `[[package]]\nname = "tea"\nversion = "#V"\n${more}\n`;

// The manifest that asks for the package comes first.
const PROJECTS = [
  [
    'npm',
    'tea',
    {
      'package.json': PACKAGE,
      'package-lock.json': `{"packages": {"": ${PACKAGE}, "node_modules/tea": {"version": "#V"}}}`,
    },
  ],
  [
    'a pnpm workspace',
    'tea',
    {
      'app/package.json': PACKAGE,
      'package.json': '{}',
      'pnpm-lock.yaml':
        'importers:\n  .: {}\n  app:\n    dependencies:\n      tea:\n        specifier: ^#V\npackages:\n  tea@#V:\n    resolution: {}\n',
    },
  ],
  ['Yarn 1', 'tea', { 'package.json': PACKAGE, 'yarn.lock': 'tea@^#V:\n  version "#V"\n' }],
  ['Yarn 4', 'tea', { 'package.json': PACKAGE, 'yarn.lock': '"tea@npm:^#V":\n  version: #V\n' }],
  [
    'uv',
    'tea',
    {
      'pyproject.toml': '[project]\ndependencies = [\n  "Tea[hot]>=#V", # "why"\n]\n',
      'uv.lock': lockedToml('requires-dist = [{ name = "tea", extras = ["hot"], specifier = ">=#V" }]'),
    },
  ],
  [
    'Poetry',
    'tea',
    {
      'pyproject.toml': '[tool.poetry.dependencies]\npython = "^3.9"\ntea = "^#V"\n',
      'poetry.lock': lockedToml('content-hash = "#V"'),
    },
  ],
  ['pip-compile', 'tea', { 'requirements.in': 'tea==#V\n', 'requirements.txt': 'tea==#V \\\n    --hash=sha256:#V\n' }],
  [
    'Cargo',
    'tea',
    { 'Cargo.toml': '[dependencies]\ntea = { version = "#V" }\n', 'Cargo.lock': lockedToml('source = "registry"') },
  ],
  [
    'Go',
    'x.test/tea',
    {
      'go.mod': 'module a\n\nrequire (\n\tx.test/tea v#V\n)\n',
      'go.sum': 'x.test/tea v#V/go.mod h1:a\n',
      'vendor/modules.txt': '# x.test/tea v#V\n',
      'vendor/x.test/tea/go.mod': '#V',
    },
  ],
  [
    'Bundler',
    'tea',
    {
      Gemfile: "gem 'tea', '~> #V', require: false\n",
      'Gemfile.lock': 'GEM\n  specs:\n    tea (#V)\n\nDEPENDENCIES\n  tea (~> #V)\n',
    },
  ],
  [
    'Composer',
    'a/tea',
    {
      'composer.json': '{"require": {"php": "^8", "a/tea": "^#V"}}',
      'composer.lock': '{"packages": [{"name": "a/tea", "version": "#V"}]}',
    },
  ],
  ['mix', 'tea', { 'mix.exs': '[{:tea, "~> #V"}]', 'mix.lock': '%{\n  "tea": {:hex, :tea, "#V", "a"},\n}' }],
  [
    'Gradle',
    'a:tea',
    { 'build.gradle': "implementation 'a:tea:#V'", 'gradle.lockfile': 'a:tea:#V=runtimeClasspath\n' },
  ],
  [
    'a Gradle catalog',
    'a:tea',
    { 'gradle/libs.versions.toml': '[versions]\nt = "#V"\n[libraries]\nt = { module = "a:tea", version.ref = "t" }\n' },
  ],
  [
    'Maven',
    'a:tea',
    {
      'pom.xml': `<properties><t>#V</t></properties><dependency><groupId>a</groupId>\n<artifactId>tea</artifactId><version>\${t}</version></dependency>`,
    },
  ],
];

test.each(PROJECTS)('reads an update of %s, and notices half of one', async (_, name, files) => {
  const [before, after] = [await at(files, '1.2.0'), await at(files, '2.0.1')];
  const [manifest, ...others] = Object.keys(files);
  const [group, ...more] = after.groupsOf([manifest, ...others]);
  expect([more, others.filter((path) => !after.holds(group, path))]).toEqual([[], []]);
  expect(await updatesBetween(group, before, after)).toEqual([
    { name, from: expect.stringMatching(/^v?1\.2\.0$/), to: expect.stringMatching(/^v?2\.0\.1$/), direct: true },
  ]);
  for (const path of after.manifests(group)) {
    const old = await before.text(path);
    expect(withRangesOf(group.rules, path, await after.text(path), old, [name])).toBe(old);
  }
  expect(await newDisagreements(before, after, group)).toEqual([]);
  const half = await at({ ...files, [manifest]: await after.text(manifest) }, '1.2.0');
  expect((await newDisagreements(before, half, group)).some(({ certain }) => certain)).toBe(others.length > 0);
});

test.each([
  ['^1.2.0', '1.9.0', true],
  ['^0.2.0', '0.3.0', false],
  ['~> 1.2', '1.9.0', true],
  ['~=1.2.0', '1.3.0', false],
  ['>=1, <2', '2.0.0', false],
  ['1.x || ^3', '3.1.0', true],
  ['1.2.0', '1.2.1', false],
  ['workspace:*', '9.0.0', true],
  ['1.0.0 - 2.0.0', '1.5.0', true],
  ['^1.0.0', '2.0.0-rc.1', true],
])('%s admits %s: %s', (range, version, expected) => expect(admits(range, version, 'exact')).toBe(expected));

test('a range admits the version that it is written with', () => {
  const version = fc.array(fc.nat(30), { minLength: 1, maxLength: 4 }).map((parts) => parts.join('.'));
  const operator = fc.constantFrom('', '^', '~', '~> ', '~=', '==', '>=', '<=');
  fc.assert(
    fc.property(version, operator, (one, sign) => admits(sign + one, one, 'compatible')),
    { seed: 1 },
  );
});

test('each range of a cut or spliced manifest stands where it is said to', () => {
  const files = PROJECTS.flatMap(([, , all]) => Object.entries(all));
  const spliced = fc.tuple(fc.constantFrom(...files), fc.nat(90), fc.string({ maxLength: 8 }));
  fc.assert(
    fc.property(spliced, ([[path, whole], cut, noise]) => {
      const text = (whole.slice(0, cut) + noise + whole.slice(cut + 2)).replaceAll('#V', '1.0');
      const rules = gather(({ packages }) => packages).filter(({ manifest }) => manifest.test(path));
      return rules.every(({ declared }) => declared(text, path).every((one) => text.startsWith(one.range, one.at)));
    }),
    { seed: 1, numRuns: 500 },
  );
});
