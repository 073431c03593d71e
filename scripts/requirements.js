// What warroom needs from the machine, and how to tell that it is missing.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/** Whether the first dotted number in `text` is at least `minimum`. */
export function isAtLeast(text, minimum) {
  const version = /\d+(\.\d+)+/.exec(text ?? '')?.[0];
  return version !== undefined && version.localeCompare(minimum, 'en', { numeric: true }) >= 0;
}

/** npm writes node_modules/.package-lock.json last, so an interrupted install counts as stale too. */
export function dependenciesAreStale(dir) {
  const packagesIn = (file) => JSON.parse(readFileSync(join(dir, file), 'utf8')).packages;
  if (!existsSync(join(dir, 'node_modules/.package-lock.json'))) return true;
  const installed = packagesIn('node_modules/.package-lock.json');
  return Object.entries(packagesIn('package-lock.json')).some(([path, wanted]) => {
    if (path === '') return false;
    if (!installed[path]) return !wanted.optional;
    return installed[path].version !== wanted.version || !existsSync(join(dir, path));
  });
}

export function onPath(program, env = process.env) {
  return (env.PATH ?? '').split(delimiter).some((dir) => dir !== '' && existsSync(join(dir, program)));
}

function hasPostgres(env) {
  // Debian keeps the server's programs off PATH.
  const base = '/usr/lib/postgresql';
  const versions = existsSync(base) ? readdirSync(base) : [];
  return onPath('initdb', env) || versions.some((version) => existsSync(join(base, version, 'bin/initdb')));
}

const program = (name) => (env) => onPath(name, env);
const hasChromium = (env) =>
  ['chromium', 'chromium-browser', 'google-chrome'].some((name) => onPath(name, env)) ||
  ['Chromium', 'Google Chrome'].some((name) => existsSync(`/Applications/${name}.app`));

// A package is needed only on the systems that it has a name for: macOS has a sandbox of its own.
const PACKAGES = [
  { purpose: 'sandbox', linux: 'bubblewrap', present: program('bwrap') },
  { purpose: 'sandbox', linux: 'socat', present: program('socat') },
  { purpose: 'sandbox', linux: 'ripgrep', present: program('rg') },
  { purpose: 'tests', linux: 'chromium', darwin: 'google-chrome', present: hasChromium },
  { purpose: 'tests', linux: 'postgresql', darwin: 'postgresql', present: hasPostgres },
  { purpose: 'tests', linux: 'git-lfs', darwin: 'git-lfs', present: program('git-lfs') },
  { purpose: 'tests', linux: 'golang-go', darwin: 'go', present: program('go') },
  { purpose: 'tests', linux: 'cargo', darwin: 'rust', present: program('cargo') },
  { purpose: 'tests', linux: 'maven', darwin: 'maven', present: program('mvn') },
  { purpose: 'tests', linux: 'python3-pip', present: program('pip3') },
  { purpose: 'tests', linux: 'python3-pytest', darwin: 'pytest', present: program('pytest') },
  { purpose: 'tests', linux: 'openssh-client', present: program('ssh-keygen') },
  { purpose: 'tests', linux: 'gnupg', darwin: 'gnupg', present: program('gpg-agent') },
  { purpose: 'tests', linux: 'openssl', present: program('openssl') },
  { purpose: 'tests', linux: 'redis-server', darwin: 'redis', present: program('redis-server') },
  { purpose: 'tests', linux: 'python3', darwin: 'python', present: program('python3') },
];

/** The names of the system packages that are missing for the given purposes. */
export function missingPackages(purposes, platform = process.platform, env = process.env) {
  return PACKAGES.filter((entry) => purposes.includes(entry.purpose) && entry[platform] && !entry.present(env)).map(
    (entry) => entry[platform],
  );
}

/** The one command that installs `packages` on this system. */
export function installCommand(packages, env = process.env) {
  const managers = {
    'apt-get': 'sudo apt-get install --no-install-recommends',
    dnf: 'sudo dnf install',
    pacman: 'sudo pacman -S',
    apk: 'sudo apk add',
    brew: 'brew install',
  };
  const manager = Object.keys(managers).find((name) => onPath(name, env));
  return `${managers[manager ?? (process.platform === 'darwin' ? 'brew' : 'apt-get')]} ${packages.join(' ')}`;
}
