import fc from 'fast-check';
import { expect, test } from 'vitest';
import { stringify } from 'yaml';
import { parseConfig } from '../../../src/config/parse-config.ts';
import { renderStarter } from '../../../src/config/starter-config.ts';
import { detectProject } from '../../../src/workspace/ci/detect-project.ts';

const WORKFLOW = '.github/workflows/ci.yml';
const NODE = { 'package.json': '{"scripts": {"test": "vitest"}}', 'package-lock.json': '' };
const PYTHON = { 'pyproject.toml': '[project]\n', 'tests/test_a.py': '' };
const VENV = 'python3 -m venv .venv && .venv/bin/pip install -e . pytest';

const expression = (text) => `\${{ ${text} }}`;
const runs = (...lines) => ({ steps: lines.map((run) => ({ run })) });
const workflow = (jobs, rest) => ({ [WORKFLOW]: stringify({ on: 'push', ...rest, jobs }) });
const detect = (files, start) =>
  detectProject(
    { paths: Object.keys(files), read: async (path) => files[path] },
    (name) => !/uv|just/.test(name),
    start,
  );
const loaded = (found) =>
  parseConfig(renderStarter({ name: 'shop', repo: '.', ...found }), 'warroom.yaml').projects.shop;

test("a GitHub job's services, account, variables, secrets and folder make a config that loads", async () => {
  const job = {
    defaults: { run: { 'working-directory': './api' } },
    services: {
      db: {
        image: 'postgres:16',
        env: { POSTGRES_USER: 'shop', POSTGRES_PASSWORD: 'pw', POSTGRES_DB: 'shop_test' },
        ports: ['5433:5432'],
      },
      cache: { image: 'redis' },
      search: { image: 'elasticsearch:8', ports: [9200] },
    },
    env: {
      DATABASE_URL: `postgres://shop:pw@db:5433/${expression('env.NAME')}`,
      STRIPE_KEY: expression('secrets.STRIPE_TEST_KEY'),
      GITHUB_TOKEN: expression('secrets.GITHUB_TOKEN'),
      SHA: expression('github.sha'),
    },
    ...runs('sudo apt-get install libvips', 'npm install', 'npm run build', 'npm run db:migrate', 'npm run test:unit'),
  };
  const files = { 'api/package.json': NODE['package.json'], 'api/package-lock.json': '' };
  const found = await detect({
    ...files,
    ...workflow({ lint: runs('npm run lint'), job }, { env: { NAME: 'shop_test' } }),
  });
  expect(found.otherServices).toEqual([{ name: 'search', port: 9200 }]);
  const { dir, setup, test, services, secrets, env } = loaded(found);
  expect({ dir, setup, test, services, secrets, env }).toEqual({
    dir: 'api',
    setup: 'npm ci && npm run build',
    test: 'npm run db:migrate && npm run test:unit',
    services: { postgres: 'postgres', redis: 'redis' },
    secrets: ['STRIPE_KEY'],
    env: {
      ...{ PGPORT: '5433', PGUSER: 'shop', PGDATABASE: 'shop_test', PGPASSWORD: 'pw', NAME: 'shop_test' },
      DATABASE_URL: 'postgres://shop:pw@127.0.0.1:5433/shop_test',
    },
  });
});

test.each(['.gitea', '.forgejo'])('a workflow under %s is read', async (folder) => {
  const workflow = `${folder}/workflows/ci.yml`;
  const file = { on: 'push', jobs: { test: { steps: [{ run: 'pytest tests/unit' }] } } };
  expect(await detect({ ...PYTHON, [workflow]: stringify(file) })).toMatchObject({
    workflow,
    test: expect.stringContaining('tests/unit'),
  });
});

test("a GitLab job inherits the file's services and first lines", async () => {
  const file = {
    default: { services: [{ name: 'postgres:15', alias: 'db' }], before_script: ['pip install -r ci.txt'] },
    variables: {
      POSTGRES_USER: 'postgres',
      POSTGRES_DB: 'shop',
      DB_HOST: 'db',
      URL: 'postgresql://$POSTGRES_USER@postgres/shop',
    },
    unit: { script: ['export MODE=test', 'pytest --cov=shop tests/unit'] },
  };
  expect(await detect({ ...PYTHON, '.gitlab-ci.yml': stringify(file) })).toMatchObject({
    setup: `${VENV} && .venv/bin/pip install -r ci.txt`,
    test: '.venv/bin/python -m pytest -v tests/unit',
    env: { PGDATABASE: 'shop', DB_HOST: '127.0.0.1', URL: 'postgresql://postgres@127.0.0.1/shop', MODE: 'test' },
  });
});

test.each([
  [
    `docker run -d --name postgres -v $(pwd)/init:/init -e POSTGRES_USER=u \\\n postgres:${expression('matrix.v')}\ncreatedb -U u shop`,
    'u',
    'shop',
  ],
  ['docker compose up -d --wait', 'composed', 'composed'],
])('a database that a step starts is found: %s', async (start, PGUSER, PGDATABASE) => {
  const compose = stringify({ services: { pg: { image: 'postgres', environment: ['POSTGRES_USER=composed'] } } });
  const found = await detect({ ...NODE, 'compose.yaml': compose, ...workflow({ test: runs(start, 'npm test') }) });
  expect(found).toMatchObject({ services: { postgres: 'postgres' }, env: { PGUSER, PGDATABASE } });
});

test.each([
  [
    { 'go.mod': '' },
    ['go build ./...', 'go test -race -tags db -coverprofile=c ./...'],
    'go mod download',
    'go test -v -tags db ./...',
  ],
  [
    { 'Cargo.toml': '' },
    ['cargo build', 'cargo test --all-features'],
    'cargo fetch',
    'cargo test --no-fail-fast --all-features',
  ],
  [
    { 'pom.xml': '', gradlew: '' },
    ['mvn -B verify'],
    expect.stringMatching(/^mvn (?!.*(verify|gradle))/),
    'mvn --batch-mode --offline test',
  ],
  [PYTHON, ['python -m pip install --upgrade pip', 'pip install -e .', 'tox'], VENV, '.venv/bin/python -m pytest -v'],
  [NODE, ['npm i -g npm@10', `npm test -- --shard ${expression('matrix.shard')}`], 'npm ci', 'npm test'],
  [NODE, ['echo x | sudo tee /etc/x', 'just test'], 'npm ci', 'npm test'],
  [{ Makefile: '' }, ['make build', 'make unit-test', 'make deploy'], 'make build', 'make unit-test'],
])("CI's commands are made to fit, or left to the manifests: %j %j", async (files, lines, setup, test) => {
  expect(await detect({ ...files, ...workflow({ test: runs(...lines) }) })).toMatchObject({ setup, test });
});

test("the plainest job is read, and a package takes the root job's environment but not its commands", async () => {
  const jobs = { e2e: runs('npm run test:e2e'), unit: { env: { TZ: 'UTC' }, ...runs('npm run test:all') } };
  const files = { ...NODE, 'web/package.json': NODE['package.json'], ...workflow(jobs) };
  expect((await detect(files)).test).toBe('npm run test:all');
  expect(await detect(files, 'web')).toMatchObject({ dir: 'web', test: 'npm test', env: { TZ: 'UTC' } });
});

test.each([
  [{ 'type-tests': runs('npm run test:dts'), unit: runs('npm run test:unit') }, 'npm run test:unit'],
  [{ all: runs('npm run test:types', 'npm run test:unit', 'npm run test:slow') }, 'npm run test:unit'],
  [{ all: runs('npm run test:unit -- --project=core', 'npm run test:unit') }, 'npm run test:unit'],
])('tests of types, or of a part, give way to the broadest command: %#', async (jobs, expected) => {
  expect((await detect({ ...NODE, ...workflow(jobs) })).test).toBe(expected);
});

test('tests that force colours get them', async () => {
  const found = await detect({ ...NODE, 'vitest.config.ts': "export default { test: { env: { FORCE_COLOR: '1' } } }" });
  expect(loaded(found).env).toEqual({ NO_COLOR: '' });
});

test('whatever a workflow holds, the config loads', async () => {
  const any = fc.oneof(fc.jsonValue({ maxDepth: 2 }), fc.constantFrom('postgres', 'npm test', 'a\nb', '$A', '..'));
  const variables = fc.dictionary(fc.constantFrom('A', 'POSTGRES_USER', 'a b'), any);
  const service = fc.oneof(any, fc.record({ image: any, env: variables, ports: any }));
  const step = fc.record({ run: fc.constant('npm test'), 'working-directory': any, env: variables });
  const job = fc.record({ services: fc.dictionary(fc.string(), service), steps: fc.array(step, { maxLength: 2 }) });
  const loads = async (test) =>
    void expect(loaded(await detect({ ...NODE, ...workflow({ test }) })).test).toBe('npm test');
  await fc.assert(fc.asyncProperty(job, loads), { seed: 1 });
});

test.each(['pnpm vitest --coverage', 'yarn jest', 'npm run test:unit'])(
  'the tests are `%s`, and not a check of types or style that is named like them',
  async (line) => {
    const job = runs('npm run test:types', 'npm run test-lint', 'pnpm eslint .', line);
    expect((await detect({ ...NODE, ...workflow({ job }) })).test).toBe(line);
  },
);
