/** One folder of a repository. */
export interface Folder {
  has(path: string): boolean;
  /** Empty if there is no such file. */
  read(path: string): Promise<string>;
}

export interface Toolchain {
  setup: string | null;
  /** Turns the usual test command into the one that fits this set-up. */
  adapt?(test: string): string;
}

type Detector = (folder: Folder, installed: (program: string) => boolean) => Promise<Toolchain | null>;

/** An audit after the tests needs the network, which tests do not have. npm can only leave out both hooks. */
function withoutAudit(test: string, manifest: string): string {
  if (test !== 'npm test' || !/"posttest"\s*:\s*"(?:[^"\\]|\\.)*\baud(it)?\b/.test(manifest)) return test;
  return `${/"pretest"\s*:/.test(manifest) ? 'npm run pretest && ' : ''}npm test --ignore-scripts`;
}

const node: Detector = async ({ has, read }, installed) => {
  if (!has('package.json')) return null;
  const using = (tool: string, flag: string): Toolchain => {
    // Corepack comes with Node, and fetches the version that the manifest names.
    const program = installed(tool) || tool === 'bun' ? tool : `corepack ${tool}`;
    return { setup: `${program} install ${flag}`, adapt: (test) => test.replace(/^npm test$/, `${program} run test`) };
  };
  if (has('pnpm-lock.yaml')) return using('pnpm', '--frozen-lockfile');
  if (has('yarn.lock')) return using('yarn', has('.yarnrc.yml') ? '--immutable' : '--frozen-lockfile');
  if (has('bun.lock') || has('bun.lockb')) return using('bun', '--frozen-lockfile');
  const manifest = await read('package.json');
  const adapt = (test: string): string => withoutAudit(test, manifest);
  if (has('package-lock.json') || has('npm-shrinkwrap.json')) return { setup: 'npm ci', adapt };
  const needsPackages = /"(?:(?:dev)?[dD]ependencies"\s*:\s*\{\s*"|workspaces")/.test(manifest);
  return { setup: needsPackages ? 'npm install --no-package-lock' : null, adapt };
};

const REQUIREMENTS = ['', '-dev', '_dev', '-test', '_test'].map((suffix) => `requirements${suffix}.txt`);
const TEST_GROUPS = /^(tests?|testing|dev)\s*=/gm;

/** The keys of a TOML table that, by their names, hold what the tests need. */
function testGroupsIn(toml: string, table: string): string[] {
  const body = toml.split(`[${table}]`)[1]?.split(/^\[/m)[0] ?? '';
  return Array.from(body.matchAll(TEST_GROUPS), ([, name = '']) => name);
}

/** Runs a Python project's tests with the packages that its set-up installed. */
function through(interpreter: string, wrapper: string): (test: string) => string {
  return (test) => {
    if (test.includes('pytest')) return `${interpreter} -m pytest -v`;
    return test === 'make test' ? `${wrapper} ${test}` : test;
  };
}

/** Where the lock file's own tool is missing, pip can still install from the manifest. */
const python: Detector = async ({ has, read }, installed) => {
  const inVenv = through('.venv/bin/python', 'PATH="$PWD/.venv/bin:$PATH"');
  if (has('uv.lock') && installed('uv')) {
    return { setup: 'uv sync --frozen --all-extras && uv pip install pytest', adapt: inVenv };
  }
  if (has('poetry.lock') && installed('poetry')) {
    const adapt = through('poetry run python', 'poetry run');
    return { setup: 'poetry install && poetry run pip install pytest', adapt };
  }
  const manifest = await read('pyproject.toml');
  const extras = testGroupsIn(manifest, 'project.optional-dependencies');
  const isPackage = has('setup.py') || /^\[(project|build-system)\]/m.test(manifest);
  const wanted = [
    ...REQUIREMENTS.filter(has).map((path) => `-r ${path}`),
    ...(isPackage ? [extras.length > 0 ? `-e '.[${extras.join(',')}]'` : '-e .'] : []),
  ];
  if (wanted.length === 0) return null;
  return { setup: `python3 -m venv .venv && .venv/bin/pip install ${wanted.join(' ')} pytest`, adapt: inVenv };
};

function byManifest(path: string, setup: string): Detector {
  return async ({ has }) => (has(path) ? { setup } : null);
}

export const ECOSYSTEMS: Detector[] = [
  node,
  python,
  byManifest('go.mod', 'go mod download'),
  byManifest('Cargo.toml', 'cargo fetch'),
  byManifest('Gemfile', 'bundle config set --local path vendor/bundle && bundle install'),
  byManifest('mix.exs', 'mix local.hex --force && mix local.rebar --force && mix deps.get'),
  // Maven and Gradle fetch their test runners only when a test runs, and the tests have no network.
  byManifest('pom.xml', 'mvn --batch-mode --fail-never test'),
  byManifest('gradlew', '(./gradlew --no-daemon test || true)'),
  byManifest('composer.json', 'composer install --no-interaction'),
];
