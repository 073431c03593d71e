import { existsSync } from 'node:fs';
import { basename, delimiter, dirname, isAbsolute, join, resolve } from 'node:path';
import { gather } from '../ecosystems/ecosystems.ts';
import { isWithin, realPath } from './paths.ts';

/** Version managers, whose shims need their whole folder, and SDKs. */
const TOOLCHAINS = gather(({ sandbox }) => Object.entries(sandbox?.toolchains ?? {}));

/** What a program in PREFIX/bin loads. The rest of PREFIX stays out of sight: it may hold a token. */
const PREFIX_PARTS = ['lib', 'lib64', 'libexec', 'include'];

/** A PREFIX with one of these is needed whole. */
const SDK_MARKS = gather(({ sandbox }) => sandbox?.toolchainMarks);

const HIDDEN_FILES = ['.netrc', '.env', ...gather(({ sandbox }) => sandbox?.hidden)];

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
  const roots = TOOLCHAINS.map(([name, usual]) => [name, host[name] ?? (usual ? join(home, usual) : '')] as const);
  const named = roots.filter(([, folder]) => isAbsolute(folder) && existsSync(folder));
  const path = searchPath(host.PATH ?? '');
  const bins = [...path, ...path.flatMap((bin) => realPath(bin) ?? [])];
  const prefixes = bins.flatMap((bin) => (basename(bin) === 'bin' && dirname(bin) !== home ? [dirname(bin)] : []));
  const folders = [...named.map(([, folder]) => resolve(folder)), ...bins];
  const settings = [...folders, ...prefixes, '/etc'].flatMap((dir) => HIDDEN_FILES.map((name) => join(dir, name)));
  return {
    path,
    readable: existing([...folders, ...prefixes.flatMap(neededParts)]).filter((folder) => !isWithin(home, folder)),
    hidden: existing([...settings, '/etc/environment']),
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
