import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import type { SandboxRequest } from './sandbox.ts';

const INHERITED = /^(LANG|LANGUAGE|LC_[A-Z]+|TZ|USER|LOGNAME|(PYENV|RBENV|NODENV|GOENV)_VERSION|RUSTUP_TOOLCHAIN)$/;

/** The operator's variables that every command gets. An allow-list, since a secret can have any name. */
export function inheritedVariables(host: NodeJS.ProcessEnv): Record<string, string> {
  return Object.fromEntries(
    Object.entries(host).flatMap(([name, value]) => (INHERITED.test(name) && value ? [[name, value]] : [])),
  );
}

/** Makes the command's home and temporary folders, and returns its whole environment. */
export async function prepareEnvironment(
  request: SandboxRequest,
  base: Record<string, string>,
): Promise<Record<string, string>> {
  const folders = { HOME: join(request.scratch, 'home'), TMPDIR: join(request.scratch, 'tmp') };
  await mkdir(request.scratch, { recursive: true });
  // An earlier command may have left anything in their place; that only hurts its successors.
  await Promise.allSettled(Object.values(folders).map((folder) => mkdir(folder)));
  return { ...base, ...folders, CI: 'true', NO_COLOR: '1', TERM: 'dumb', ...request.env };
}
