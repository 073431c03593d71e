import { existsSync } from 'node:fs';
import { basename, delimiter, dirname, isAbsolute, join, resolve } from 'node:path';
import { isWithin, realPath } from './paths.ts';

/** Version managers whose shims need their whole folder: the variable that names it, and its usual place. */
const MANAGERS: Record<string, string> = {
  ASDF_DATA_DIR: '.asdf',
  FNM_DIR: '.local/share/fnm',
  GOENV_ROOT: '.goenv',
  MISE_DATA_DIR: '.local/share/mise',
  NODENV_ROOT: '.nodenv',
  NVM_DIR: '.nvm',
  PIPX_HOME: '.local/share/pipx',
  PYENV_ROOT: '.pyenv',
  RBENV_ROOT: '.rbenv',
  RUSTUP_HOME: '.rustup',
  SDKMAN_DIR: '.sdkman',
  UV_PYTHON_INSTALL_DIR: '.local/share/uv/python',
  UV_TOOL_DIR: '.local/share/uv/tools',
  VOLTA_HOME: '.volta',
};

const SDK_VARIABLES = ['ANDROID_HOME', 'DOTNET_ROOT', 'GOROOT', 'JAVA_HOME'];

/** What a program in PREFIX/bin loads. The rest of PREFIX stays out of sight: ~/.cargo also holds a token. */
const PREFIX_PARTS = ['lib', 'lib64', 'libexec', 'include'];

/** A PREFIX with one of these is a whole Go, JDK, Conda or Python environment, and is needed whole. */
const SDK_MARKS = ['go.env', 'release', 'conda-meta', 'pyvenv.cfg'];

const CREDENTIAL_FILES = [
  ...['.npmrc', 'npmrc', 'etc/npmrc', '.netrc', '.pypirc', 'pip.conf', '.condarc'],
  ...['credentials', 'credentials.toml', '.env'],
];

/** This hook fails every `pip install` when pyenv's shims are read-only. */
const PYENV_REHASH = 'pyenv.d/exec/pip-rehash.bash';

export interface Toolchains {
  path: string[];
  /** What commands must read for the programs on `path` to work. */
  readable: string[];
  /** Files among those, and the system's, that may hold a token or cannot work read-only. */
  hidden: string[];
  /** The variables by which the tools find themselves once `HOME` has changed. */
  env: Record<string, string>;
}

export function findToolchains(host: NodeJS.ProcessEnv, home: string): Toolchains {
  const roots = Object.entries(MANAGERS).map(([name, usual]) => [name, host[name] ?? join(home, usual)] as const);
  const sdks = SDK_VARIABLES.map((name) => [name, host[name] ?? ''] as const);
  const named = [...roots, ...sdks].filter(([, folder]) => isAbsolute(folder) && existsSync(folder));
  const path = searchPath(host.PATH ?? '');
  const bins = [...path, ...path.flatMap((bin) => realPath(bin) ?? [])];
  const prefixes = bins.flatMap((bin) => (basename(bin) === 'bin' && dirname(bin) !== home ? [dirname(bin)] : []));
  const folders = [...named.map(([, folder]) => resolve(folder)), ...bins];
  const settings = [...folders, ...prefixes, '/etc'].flatMap((dir) => CREDENTIAL_FILES.map((name) => join(dir, name)));
  return {
    path,
    readable: existing([...folders, ...prefixes.flatMap(neededParts)]).filter((folder) => !isWithin(home, folder)),
    hidden: existing([...settings, '/etc/environment', join(host.PYENV_ROOT ?? join(home, '.pyenv'), PYENV_REHASH)]),
    env: Object.fromEntries(named),
  };
}

function neededParts(prefix: string): string[] {
  if (SDK_MARKS.some((mark) => existsSync(join(prefix, mark)))) return [prefix];
  return PREFIX_PARTS.map((part) => join(prefix, part));
}

/** Leaves out what `npx` and `npm run` added for warroom itself, and ends with the Node that runs warroom. */
function searchPath(path: string): string[] {
  const entries = path.split(delimiter).filter((entry) => isAbsolute(entry) && !entry.endsWith('node_modules/.bin'));
  return [...new Set([...entries.map((entry) => resolve(entry)), dirname(process.execPath)])];
}

function existing(paths: string[]): string[] {
  return [...new Set(paths)].filter((path) => existsSync(path));
}
