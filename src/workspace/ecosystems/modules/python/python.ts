import { basename, dirname, join } from 'node:path';
import { type Ecosystem, workspaceRoot } from '../../ecosystem.ts';
import { readIndexes, signIn } from './indexes.ts';
import { pythonPackages } from './packages.ts';
import { parsePytest, parseUnittest } from './runners.ts';
import { holdsSourceCopy } from './source-copies.ts';
import { pythonSuite } from './suite.ts';
import { pythonTraces } from './traces.ts';

const PYTEST = 'python3 -m pytest -v';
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
const setUp: Ecosystem['setUp'] = async (folder, installed) => {
  const { has, read } = folder;
  const inVenv = through('.venv/bin/python', 'PATH="$PWD/.venv/bin:$PATH"');
  if (has('uv.lock') && installed('uv')) {
    return { setup: 'uv sync --frozen --all-extras && uv pip install pytest', adapt: inVenv };
  }
  const root = await workspaceRoot(folder, 'pyproject.toml', /^\[tool\.uv\.workspace\]/m);
  if (has('pyproject.toml') && root?.has('uv.lock') && installed('uv')) {
    const sync = 'UV_PROJECT_ENVIRONMENT="$PWD/.venv" uv sync --frozen --all-extras';
    return { setup: `${sync} && uv pip install pytest`, adapt: inVenv };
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

function guessTest(paths: string[]): string | null {
  const test = paths.find((path) => /^(tests?\/)?test[^/]*\.py$/.test(path));
  if (test === undefined) return null;
  const folder = test.includes('/') ? test.slice(0, test.indexOf('/')) : '.';
  const start = folder === '.' || paths.includes(`${folder}/__init__.py`) ? '' : ` -s ${folder}`;
  return `if python3 -c 'import pytest' 2>/dev/null; then ${PYTEST}; else python3 -m unittest discover -v${start}; fi`;
}

/** A word as a module, with or without a class and a test after it. */
function filesNamedBy(word: string): string[] {
  const parts = /^\w+(\.\w+)*$/.test(word) ? word.split('.') : [];
  return parts.map((_, last) => `${parts.slice(0, last + 1).join('/')}.py`);
}

export const python: Ecosystem = {
  name: 'Python',
  doctests: { docs: /^[ \t]*r?("""|''')[\s\S]*?\1/gm, example: /^\s*>>> /m },
  earlyReturns: [
    {
      // After the docstring, whose examples may be the tests.
      opens:
        /^[ \t]*(?:async )?def \w+\((?:[^()]|\([^()]*\))*\)[^\n]*:[^\n]*\n(?:\s*r?("""|''')[\s\S]*?\1[^\n]*\n)?\s*(?=\S)(?<=\n(?<indent>[ \t]+))/gm,
      code: ({ indent }) => [`return\n${indent}`],
    },
  ],
  packages: pythonPackages,
  files: {
    source: ['*.py'],
    script: ['*.py'],
    declaration: ['*.pyi'],
    packageEntry: ['__init__.*'],
    hashComments: ['*.py'],
    indented: ['*.py'],
    manifest: ['requirements*.txt', 'pyproject.toml', 'setup.{py,cfg}', 'Pipfile'],
    lock: ['conda-lock.yml'],
    setUpInput: ['requirements/', '*{requirements,constraints}*.{txt,in}', '.python-version', 'uv.toml'],
    // An editable install lists the packages that it found.
    setUpLayout: ['/{,src/}*/__init__.py'],
    // setuptools-scm and hatch-vcs write the version there.
    setUpOutput: ['_version.py'],
    // An editable install reads the package for its version. `holdsSourceCopy` tells of any other.
    readInPassing: ['*.py'],
    dependencies: ['.venv/', 'venv/', '*.egg-info/'],
    installed: ['site-packages/'],
    leftovers: ['__pycache__/', '.pytest_cache/'],
    generated: ['*_pb2{,_grpc}.py'],
    compiled: ['*.pyc'],
    test: ['conftest.py', 'test[_-]*.py'],
    runnerConfig: [
      '{,.}pytest.{ini,toml}',
      '{tox.ini,noxfile.py,sitecustomize.py,usercustomize.py,*.pth}',
      '{pytest,unittest}{.py,/__init__.py,/__main__.py}',
    ],
    testSetUp: ['conftest.py', '/test{,s}/__init__.py'],
    buildConfig: ['pyproject.toml', 'setup.cfg'],
    folderSetUp: ['*/__init__.py'],
    program: ['{manage,__main__}'],
    snapshot: ['*.ambr'],
    credentials: ['.pypirc'],
  },
  setUp,
  programFolder: '.venv/bin',
  checks: [
    ['pyproject.toml', /^\[tool\.ruff\b/m, 'lint', 'ruff check .'],
    ['ruff.toml', /^/, 'lint', 'ruff check .'],
    ['pyproject.toml', /^\[tool\.mypy\b/m, 'lint', 'mypy .'],
    ['mypy.ini', /^/, 'lint', 'mypy .'],
    ['pyproject.toml', /^\[tool\.ruff\.format\]/m, 'lint', 'ruff format --check .'],
    ['pyproject.toml', /^\[tool\.black\]/m, 'lint', 'black --check .'],
    ['.flake8', /^/, 'lint', 'flake8'],
    ['setup.cfg', /^\[flake8\]/m, 'lint', 'flake8'],
    ['pyproject.toml', /pytest/, 'test', PYTEST],
  ],
  tests: [
    ['pytest.ini', /^/, PYTEST],
    ['setup.cfg', /pytest/, PYTEST],
    ['tox.ini', /pytest/, PYTEST],
    ['requirements-dev.txt', /pytest/, PYTEST],
    ['requirements.txt', /pytest/, PYTEST],
  ],
  rank: 2,
  guessTest,
  // CI installs into a Python of its own, which a workspace has in `.venv`.
  fromCi: [
    [/^(?:uv|poetry|pipx|pipenv|hatch|pdm|(?:python3? -m )?(?:tox|nox|coverage))\b.*/, ''],
    [/^(?:python3? -m )?pip3? install (?:(?:-U|--upgrade|pip|setuptools|wheel|tox\S*|nox|uv|poetry)(?: |$))+$/, ''],
    [/^(?:python3? -m )?pip3? install\b/, 'python3 -m venv .venv && .venv/bin/pip install'],
    [/^(?:python3? -m )?pytest\b(?: -[vq]+\b)?/, '.venv/bin/python -m pytest -v'],
    [/(?<=pytest -v.*) --cov(?:-\S+|=\S+| (?!-)\S+)?/g, ''],
    [/^python3? (?!-m venv)/, '.venv/bin/python '],
  ],
  filesNamedBy,
  interpreter: {
    program: /^(python[\d.]*|pytest)$/,
    inlineFlag: /^-c$/,
    loads: /(?:^|;)\s*(?:from\s+([\w.]+)\s+import\b|import\s+([\w., ]+?)\s*(?=;|#|$))/gm,
  },
  commands: {
    packageManager: /pip3?|pipx|uv pip|uv|poetry|pipenv|pdm/,
    launcher: /uvx|(?:uv|poetry|pipenv|pdm) run|python[\d.]* -m/,
    taskRunner: /hatch/,
    test: /pytest|unittest|tox|nox/,
    lint: /ruff|flake8|pylint|mypy|pyright|black|isort/,
    ship: /twine/,
    moduleRunner: /\S*\/python[\d.]* -m/,
    selectsTests: /-[km]/,
  },
  code: {
    handlesError: /^\s*except\b|\bsuppress\(|\breturncode\b|\bcheck=(?:True|False)|\braise_for_status\b/,
    calledByOtherName: /^__\w+__$/,
    skipsTest:
      /\bmark\.(?:skip|xfail)|\bpytest\.(?:skip|xfail)\(|@(?:unittest\.)?(?:skip|expectedFailure)|\b[sS]kipTest\b/,
    asserts: /\bpytest\.raises/,
    testHook: /\bpytest_\w+|collect_ignore|autouse|load_tests|sys\.modules|\bsetattr\(/,
    testSetting: /addopts|testpaths|python_files|norecursedirs/,
    patchesAssertions:
      /\bTestCase\.(?:assert\w*|fail|run) *=(?!=)|setattr\( *(?:unittest\.)?TestCase|\bbuiltins\.AssertionError *=(?!=)/,
    alwaysEqual: /def __eq__\(.*\):\s+return True\b|__eq__['"]? *[:=] *lambda[^:]*: *True\b/,
    sniffsTests: [
      /\bPYTEST_\w+|['"](?:pytest|unittest)['"] (?:not )?in |\borig_argv\b/,
      /\binspect\.(?:stack|currentframe)\(|\b_getframe\(|\bextract_stack\(/,
    ],
    exitsWithSuccess: /\b(?:sys\.exit|SystemExit)\( *0? *\)|\bos\._exit\b|\braise SystemExit$|\bsys\.excepthook *=/,
    swallowsError: [
      /\bexcept\b[^:\n]*:\s*(?:pass|continue|\.\.\.)$|\bsuppress\(/,
      /\bexcept(?: (?:Base)?Exception(?: as \w+)?)?:\s*return(?: (?:None|True|False|-?\d+(?:\.\d+)?|''|""|\[\]|\{\}))?$/,
    ],
    // A test that takes an argument gets a fixture, which may run anything.
    runsHiddenCode: /\b(?:__import__|pytest\.main)\s*\(|\bdef test\w*\((?!self\))\w/,
    plainModule: /^(?:os|sys|re|pathlib|pytest|unittest|json|ast|io)(?:[./]|$)/,
    importWord: /pytest_plugins/,
    readsInput: /\bargparse\b/,
  },
  output: {
    neverEnded: /Failed: Timeout |\++ Timeout \++|^Timeout \(\d+:\d+|\bTimeoutExpired: |^(?:E +)?MemoryError\b/,
    noTestRan: /^[= ]*(?:\d+ (?:skipped|deselected|warnings?),? )+in [\d.]+s|^Ran 0 tests|^[= ]*no tests ran/,
    someTestRan: /^Ran [1-9]\d* tests?/,
    boilerplate:
      /^\s*(?:\[notice\]|note: This (?:error originates|is an issue)|hint: See above|error: subprocess-exited-with-error|\[end of output\])/,

    failedAssertion: /^\s*E\s+assert /,
    errorPrefix: /E\s+/,
    absentName: /has no attribute|unexpected keyword/,
    inlineScript: /^<(?:string|stdin)>$/,
    missingTool: /: No module named \w+$/,
    continuesTrace: /Traceback \(|During handling|The above exception/,
    advisory: /PYSEC-/,
    namesTest: /\bPASSED\b/,
    quotedSource: /except |assert |with pytest/,
    tellingRaise: /KeyError\(key\)|child_exception_type/,
    undefinedName: /NameError: name /,
    passesOn: /CalledProcessError/,
  },
  testParsers: [parsePytest, parseUnittest],
  suite: pythonSuite,
  breakage: [
    ['a missing import', /^(E? *(ModuleNotFoundError|ImportError): |\S*python[\d.]*: No module named ).*$/m],
    ['a syntax error', /(?<=^E? +File ".*", line \d+\n(?:.*\n){0,3})E? *(Syntax|Indentation|Tab)Error: .*$/m],
    ['a missing command', /^\S*python[\d.]*: can't open file.*$/m],
    ['finding no tests', /^(Ran 0 tests|ERROR: (file or directory )?not found: |[= ]*no tests ran).*$/m],
  ],
  missing: [
    ['service', /\bConnectionRefusedError\b|Connect call failed/],
    ['service', /\.connect(?:_unix)?\(.*\n(?:[ ~^]*\n)?E? *FileNotFoundError: \[Errno 2\] No such file or directory$/],
    ['file', /^E +fixture '\w+' not found/],
    ['host', /Failed to resolve '(?<name>[^']+)'|\bgaierror\b/],
    [
      'variable',
      /(?:raise KeyError\(key\) from None|<frozen os>.*|environ\[.*)\n(?:[ ~^]*\n|[E> ]+\?\?\?\n)?E? *KeyError: '(?<name>\w+)'/,
    ],
    ['variable', /^self = environ\([\s\S]{0,1200}?^E +KeyError: '(?<name>\w+)'/],
    ['variable', /UndefinedValueError: (?<name>\w+) not found/],
    ['manifest', /neither 'setup\.py' nor '(?<name>pyproject\.toml)' found|could not find a pyproject\.toml/],
    ['tool', /python[\d.]*: No module named (?<name>\S+)/],
    ['tests', /can't open file '(?<name>[^']+)'/],
    ['tests', /^ERROR: (?:file or directory )?not found: (?<name>\S+)/],
    ['package', /ModuleNotFoundError: No module named '(?<name>[^']+)'/],
    ['tool', /child_exception_type\(.*\n(?:[ ~^]*\n)?E? *FileNotFoundError: .*: '(?<name>[^']+)'/],
    ['file', /\[Errno 2\] No such file or directory: '(?<name>[^']+)'/],
    ['file', /\bFileNotFoundError: |unable to open database file/],
  ],
  traces: pythonTraces,
  sandbox: {
    hosts: ['pypi.org', 'files.pythonhosted.org'],
    registryVariables: [
      ...['PIP_INDEX_URL', 'PIP_EXTRA_INDEX_URL', 'PIP_FIND_LINKS', 'PIP_TRUSTED_HOST', 'PIP_CERT'],
      ...[
        'UV_INDEX_URL',
        'UV_DEFAULT_INDEX',
        'UV_INDEX',
        'UV_EXTRA_INDEX_URL',
        'UV_INDEX_STRATEGY',
        'UV_NATIVE_TLS',
        'REQUESTS_CA_BUNDLE',
      ],
    ],
    readSettings: readIndexes,
    signIn,
    readsNetrc: true,
    toolchains: {
      PIPX_HOME: '.local/share/pipx',
      PYENV_ROOT: '.pyenv',
      UV_PYTHON_INSTALL_DIR: '.local/share/uv/python',
      UV_TOOL_DIR: '.local/share/uv/tools',
    },
    toolchainMarks: ['conda-meta', 'pyvenv.cfg'],
    // The last is a hook that fails every `pip install` when pyenv's shims are read-only.
    hidden: ['.pypirc', 'pip.conf', '.condarc', 'pyenv.d/exec/pip-rehash.bash'],
    inherited: ['PYENV_VERSION'],
    cacheVariables: (dir, phase) => ({
      PIP_DISABLE_PIP_VERSION_CHECK: '1',
      ...(phase === 'offline'
        ? // `uv run` would install again, with no network, whenever a manifest's time has changed.
          { PIP_RETRIES: '0', UV_NO_SYNC: '1' }
        : { PIP_CACHE_DIR: join(dir, 'pip'), UV_CACHE_DIR: join(dir, 'uv'), UV_LINK_MODE: 'copy' }),
    }),
  },
  cache: {
    programs: ['python3', 'uv', 'poetry'],
    toolCaches: ['__pycache__'],
    holdsSourceCopy: (root, home) => holdsSourceCopy([root, home]),
    builds: {
      outputs: async (untracked) => untracked.filter((path) => path.endsWith('/') && basename(path) === '__pycache__'),
      // Python takes a source of the same size and second for the same, and any folder that is left for a package.
      spoiledBy: ({ path }, output) => dirname(path) === dirname(output),
      survivesKill: true,
      standsInForSource: true,
    },
  },
};
