import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { createTwoFilesPatch } from 'diff';
import { describe, expect, test } from 'vitest';
import { discoverChecks } from '../../src/evidence/checks/discover-checks.ts';
import { findAddedSecrets, findConflictMarkers } from '../../src/review/checks/added-lines.ts';
import { checkContribution } from '../../src/review/checks/check-findings.ts';
import { runChecks } from '../../src/review/checks/run-checks.ts';
import { rolesOf } from '../../src/workspace/ci/command-roles.ts';
import { parseDiff } from '../../src/workspace/git/parse-diff.ts';
import { createRepo } from '../support/repo.ts';
import { scratch } from '../support/scratch.ts';
import { createWorkspaces } from '../support/workspaces.ts';

const change = (before, after) =>
  parseDiff(`diff --git a/f b/f\n${createTwoFilesPatch('a/f', 'b/f', before, after).replace(/^=+\n/, '')}`);
const manifest = (scripts) => ({ 'package.json': JSON.stringify({ scripts }) });

describe('added lines', () => {
  test.each([
    ['a whole conflict', '', 'a\n<<<<<<< HEAD\nb\n=======\nc\n>>>>>>> topic\n', [2]],
    ['one with CRLF and no labels', '', '<<<<<<<\r\nb\r\n=======\r\nc\r\n>>>>>>>\r\n', [1]],
    ['half of one', 'a\n', 'a\n>>>>>>> topic\n', [2]],
    ['an underlined heading', '', 'Heading\n=======\n>>>>>>>>>> banner\n', []],
    ['a marker that was there, and one that goes', '<<<<<<< a\n>>>>>>> b\n', '<<<<<<< a\nnew\n', []],
  ])('conflict markers: %s', (_, before, after, lines) => {
    expect(findConflictMarkers(change(before, after)).map(({ line }) => line)).toEqual(lines);
  });

  test('a secret is reported where it is added, and never repeated', () => {
    const token = `ghp_${'a1B2'.repeat(9)}`;
    const key = `-----BEGIN RSA ${'PRIVATE'} KEY-----\n${'MIIEow'.repeat(10)}\n`;
    const findings = findAddedSecrets(
      change(`old ${token}\n`, `old ${token}\nAKIAIOSFODNN7EXAMPLE\nnew ${token}\n${key}`),
    );
    expect(findings).toMatchObject([
      { line: 3, priority: 'P0', title: expect.stringContaining('GitHub token') },
      { line: 4, title: expect.stringContaining('private key') },
    ]);
    expect(JSON.stringify(findings)).not.toMatch(/a1B2|MIIE/);
  });
});

describe('discovery', () => {
  const discover = (files, project = {}) => {
    const entries = async () => Object.keys(files).map((path) => ({ path }));
    return discoverChecks(
      { project, mirror: { entries, readFile: async (_, path) => Buffer.from(files[path]) } },
      'base',
    );
  };
  const names = async (...args) => (await discover(...args)).map(({ kind, name }) => `${kind}: ${name}`);

  test.each([
    [
      'Node',
      manifest({ build: 'tsc', lint: 'eslint .', test: 'jest', start: 'node .' }),
      ['build: npm run build', 'lint: npm run lint', 'test: npm test'],
    ],
    ['Node, whose build publishes', manifest({ build: 'tsc', postbuild: 'npm publish' }), []],
    [
      'Python',
      { 'pyproject.toml': '[tool.ruff]\n[tool.pytest.ini_options]\n' },
      ['lint: ruff check .', 'test: python3 -m pytest -v'],
    ],
    ['Go', { 'go.mod': 'module shop\n' }, ['build: go build ./...', 'lint: go vet ./...', 'test: go test -v ./...']],
    [
      'Rust',
      { 'Cargo.toml': '[package]\n' },
      [
        'build: cargo check --all-targets --keep-going',
        'lint: cargo clippy --all-targets --keep-going',
        'test: cargo test --no-fail-fast',
      ],
    ],
    ['Elixir', { 'mix.exs': '{:credo, "~> 1.7"}' }, ['build: mix compile', 'lint: mix credo', 'test: mix test']],
    ['files that do not parse', { 'package.json': '{', '.gitlab-ci.yml': 'a: [', '.github/workflows/a.yml': '7' }, []],
  ])('from the manifests of %s', async (_, files, expected) => {
    expect(await names(files)).toEqual(expected);
  });

  const workflow = `
on: [pull_request]
jobs:
  ci:
    steps:
      - uses: actions/checkout@v4
      - run: npm ci && npm run lint
      - { run: pytest -q, working-directory: api }
      - run: npm test -- --shard \${{ matrix.shard }}
      - { run: npm run typecheck, continue-on-error: true }
      - run: |
          npm run generate
          git diff --exit-code
  deploy:
    steps: [{ run: npm run build }]
`;

  test('GitHub Actions win over the manifests, less what installs, ships or needs the service', async () => {
    const files = {
      ...manifest({ build: 'tsc' }),
      '.github/workflows/ci.yml': workflow,
      '.github/workflows/tag.yml': 'on: { push: { tags: [v*] } }\njobs: { a: { steps: [{ run: make test }] } }',
    };
    const others = ['lint: npm run lint', 'generated: npm run generate && git diff --exit-code'];
    expect(await names(files)).toEqual([others[0], 'test: cd api && pytest -q', others[1]]);
    expect(await names(files, { test: 'make quick' })).toEqual([...others, 'test: make quick']);
  });

  test('GitLab CI is read with its templates, less its manual and deploying jobs', async () => {
    const pipeline = `
.go: { before_script: [cd server], variables: { CGO_ENABLED: 0 } }
.loop: { extends: .loop }
unit: { extends: [.go, .loop], script: [!reference [.setup, test], go test ./...] }
slow: { when: manual, script: make test-slow }
live: { environment: production, script: make build }
`;
    expect(await discover({ '.gitlab-ci.yml': pipeline })).toMatchObject([
      { name: 'cd server && go test ./...', line: expect.stringContaining('CGO_ENABLED'), source: '.gitlab-ci.yml' },
    ]);
  });

  test.each([
    ['cargo build --release', 'build'],
    ['uv run ruff check .', 'lint'],
    ['./scripts/run_tests.sh', 'test'],
    ['make check-generated', 'generated'],
    ['pip install pytest', 'install'],
    ['make test-and-deploy', 'ship'],
    ['echo running the tests', 'other'],
  ])('%s is for: %s', (line, role) => {
    expect(rolesOf(line)).toEqual([role]);
  });
});

describe('running', () => {
  const check = (line, kind = 'lint') => ({ kind, name: line, line, source: 'ci.yml' });
  const tap = (...results) => `printf '%s\\n' ${results.map((line) => `'${line}'`).join(' ')}; exit 1`;

  async function setUp(before, after, ...options) {
    const repo = createRepo(scratch());
    const target = { base: repo.commit('Base', before), head: repo.commit('Change', after) };
    return { target, workspaces: await createWorkspaces(scratch(), repo.dir, ...options) };
  }

  test('only a failure that the change brought is a finding, and checks stay in the sandbox', async () => {
    const outside = join(scratch(), 'written');
    const { workspaces, target } = await setUp(
      { 'lint.sh': 'true', 'suite.sh': tap('not ok 1 - old', 'ok 2 - new', '1..2') },
      { 'lint.sh': 'echo unused variable; exit 1', 'suite.sh': tap('not ok 1 - old', 'not ok 2 - new', '1..2') },
    );
    const lines = [`touch ${outside}; true`, 'sh lint.sh', 'false', 'no-such-linter'];
    const results = await runChecks(
      workspaces,
      [...lines.map((line) => check(line)), check('sh suite.sh', 'test')],
      target,
    );
    expect(results.map(({ status }) => status)).toEqual(['passed', 'failed', 'pre-existing', 'skipped', 'failed']);
    expect(results.flatMap((result) => checkContribution(result).findings)).toMatchObject([
      { priority: 'P1', why: expect.stringContaining('unused variable') },
      { priority: 'P0', why: expect.stringContaining('that do not on the base: new.') },
    ]);
    expect(existsSync(outside)).toBe(false);
  });

  test("stale generated code fails the base's check, though the change deletes that check", async () => {
    const ci = 'generated: { script: [sh generate.sh, git diff --exit-code] }';
    const { workspaces, target } = await setUp(
      { '.gitlab-ci.yml': ci, 'generate.sh': 'cp schema client', schema: '1\n', client: '1\n' },
      { '.gitlab-ci.yml': null, schema: '2\n' },
    );
    const checks = await discoverChecks(workspaces, target.base);
    expect(await runChecks(workspaces, checks, target)).toMatchObject([{ kind: 'generated', status: 'failed' }]);
    // A fix that is not committed is no difference that generating made.
    const tree = await workspaces.mirror.treeOf(target.base);
    const both = [...checks, check('test -z "$(git status --porcelain)"', 'generated')];
    const results = await runChecks(workspaces, both, { base: null, head: target.head, tree });
    expect(results.map(({ status }) => status)).toEqual(['passed', 'passed']);
  });

  test('without a sandbox nothing runs, not even the set-up', async () => {
    const outside = join(scratch(), 'written');
    const { workspaces, target } = await setUp({}, {}, { setup: `touch ${outside}` }, 'off');
    expect(await runChecks(workspaces, [check('true')], target)).toMatchObject([
      { status: 'skipped', reason: expect.stringContaining('sandbox') },
    ]);
    expect(existsSync(outside)).toBe(false);
  });
});
