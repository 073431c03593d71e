import { mkdir } from 'node:fs/promises';
import { delimiter, join } from 'node:path';
import type { SandboxRequest } from './sandbox.ts';
import type { Toolchains } from './toolchains.ts';

/** The operator's variables that every command gets. An allow-list, since a secret can have any name. */
const INHERITED =
  /^(LANG|LANGUAGE|LC_(ALL|CTYPE)|TZ|USER|LOGNAME|(PYENV|RBENV|NODENV|GOENV)_VERSION|RUSTUP_TOOLCHAIN)$/;

/** The name of a command's `HOME` in its scratch folder. */
export const HOME_FOLDER = 'home';

/** Go's build cache in the scratch folder. It is keyed by content, so it may serve any commit. */
export const BUILD_CACHE_FOLDER = 'go-build';

/** Makes the command's home and temporary folders, and returns its whole environment. */
export async function prepareEnvironment(
  request: SandboxRequest,
  toolchains: Toolchains,
): Promise<Record<string, string>> {
  const home = join(request.scratch, HOME_FOLDER);
  const temporary = join(request.scratch, 'tmp');
  await mkdir(request.scratch, { recursive: true });
  // An earlier command may have left anything in their place; that only hurts its successors.
  await Promise.allSettled([mkdir(home), mkdir(temporary)]);
  const inherited = Object.entries(process.env).flatMap(([name, value]) =>
    INHERITED.test(name) && value ? [[name, value]] : [],
  );
  return {
    ...Object.fromEntries(inherited),
    ...toolchains.env,
    // With no virtual environment, pip installs under the home.
    PATH: [join(home, '.local/bin'), ...toolchains.path].join(delimiter),
    HOME: home,
    TMPDIR: temporary,
    GOCACHE: join(request.scratch, BUILD_CACHE_FOLDER),
    // Java takes the home from the password file, not from HOME.
    MAVEN_OPTS: `-Duser.home=${home}`,
    GRADLE_USER_HOME: join(home, '.gradle'),
    CI: 'true',
    NO_COLOR: '1',
    TERM: 'dumb',
    ...request.env,
  };
}
