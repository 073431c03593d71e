import { mkdir } from 'node:fs/promises';
import { homedir } from 'node:os';
import { delimiter, join } from 'node:path';
import { sandboxVariables } from '../ecosystems/ecosystems.ts';
import { inheritedVariables, mergeVariables } from './inherited.ts';
import type { SandboxRequest } from './sandbox.ts';
import type { Toolchains } from './toolchains.ts';

/** The name of a command's `HOME` in its scratch folder. */
export const HOME_FOLDER = 'home';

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
  const own = {
    ...toolchains.env,
    // Some package managers install programs under the home.
    PATH: [join(home, '.local/bin'), ...toolchains.path].join(delimiter),
    HOME: home,
    TMPDIR: temporary,
    ...sandboxVariables(({ variables }) => variables?.(home)),
    CI: 'true',
    NO_COLOR: '1',
    TERM: 'dumb',
  };
  return mergeVariables(inheritedVariables(process.env, homedir()).passed, own, request.env);
}
