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
const PREFIX_PARTS = ['lib', 'lib64', 'libexec', 'include', 'pyvenv.cfg'];

const CREDENTIAL_FILES = ['.npmrc', 'etc/npmrc', '.netrc', '.pypirc', 'pip.conf', 'credentials', 'credentials.toml'];

export interface Toolchains {
  /** What commands must read for the programs on PATH to work. */
  readable: string[];
  /** Files among those that may hold a token. */
  credentials: string[];
  /** `PATH`, and the variables by which the tools find themselves once `HOME` has changed. */
  env: Record<string, string>;
}

export function findToolchains(host: NodeJS.ProcessEnv, home: string): Toolchains {
  const roots = Object.entries(MANAGERS).map(([name, usual]) => [name, host[name] ?? join(home, usual)] as const);
  const sdks = SDK_VARIABLES.map((name) => [name, host[name] ?? ''] as const);
  const named = [...roots, ...sdks].filter(([, path]) => isAbsolute(path) && existsSync(path));
  const bins = searchPath(host.PATH ?? '');
  const realBins = bins.flatMap((bin) => realPath(bin) ?? []);
  const prefixes = [...bins, ...realBins].filter((bin) => basename(bin) === 'bin').map((bin) => dirname(bin));
  const parts = prefixes
    .filter((prefix) => prefix !== home)
    .flatMap((prefix) => PREFIX_PARTS.map((part) => join(prefix, part)));
  const folders = [...named.map(([, path]) => resolve(path)), ...bins];
  return {
    readable: existing([...folders, ...realBins, ...parts]).filter((path) => !isWithin(home, path)),
    credentials: existing([...folders, ...prefixes].flatMap((dir) => CREDENTIAL_FILES.map((name) => join(dir, name)))),
    env: { ...Object.fromEntries(named), PATH: bins.join(delimiter) },
  };
}

/** Leaves out what `npx` and `npm run` added for warroom itself, and ends with the Node that runs warroom. */
function searchPath(path: string): string[] {
  const entries = path.split(delimiter).filter((entry) => isAbsolute(entry) && !entry.endsWith('node_modules/.bin'));
  return [...new Set([...entries.map((entry) => resolve(entry)), dirname(process.execPath)])];
}

function existing(paths: string[]): string[] {
  return [...new Set(paths)].filter((path) => existsSync(path));
}
