import { constants } from 'node:fs';
import { lstat, mkdir, readdir, readFile, rm, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { RunResult } from '../../domain/command.ts';
import { withoutCutLines } from '../sandbox/bounded-output.ts';
import type { SandboxRequest } from '../sandbox/sandbox.ts';
import { SecretValues } from './secret-values.ts';
import type { RegistrySignIn } from './sign-in.ts';

/** A shorter password may well be a word in some package, which must not be changed. */
const SHORTEST_ERASED = 12;
/** Settings, logs and lock files are smaller; what is larger is a download. */
const LARGEST_SEARCHED = 8 * 1024 * 1024;

/** Runs a set-up with the registries' credentials, and leaves none of them in its output or in what it wrote. */
export async function runSignedIn(
  request: SandboxRequest,
  { folder, files, variables, credentials }: RegistrySignIn,
  run: (request: SandboxRequest) => Promise<RunResult>,
): Promise<RunResult> {
  const values = [...credentials].flatMap(([name, all]) => all.map((value) => ({ name, value })));
  await mkdir(folder, { mode: 0o700 });
  const began = (await stat(folder)).ctimeMs;
  try {
    for (const [name, text] of Object.entries(files)) await writeFile(join(folder, name), text, { mode: 0o600 });
    const secretEnv = { ...request.secretEnv, ...variables };
    const result = await run({ ...request, secretEnv, writable: [...request.writable, folder] });
    return { ...result, output: new SecretValues(values).redact(withoutCutLines(result.output)) };
  } finally {
    await rm(folder, { recursive: true, force: true });
    const long = new SecretValues(values.filter(({ value }) => value.length >= SHORTEST_ERASED));
    for (const written of long.isEmpty ? [] : [...request.writable, request.scratch]) await erase(written, long, began);
  }
}

/** The files under `path` that changed since `since`. Links are not followed. */
async function writtenSince(path: string, since: number): Promise<{ path: string; mode: number }[]> {
  const stats = await lstat(path).catch(() => null);
  if (stats?.isFile())
    return stats.ctimeMs >= since && stats.size <= LARGEST_SEARCHED ? [{ path, mode: stats.mode }] : [];
  const names = stats?.isDirectory() ? await readdir(path).catch(() => []) : [];
  return (await Promise.all(names.map((name) => writtenSince(join(path, name), since)))).flat();
}

/** Overwrites `secrets` in what set-up wrote under `folder`, as it does with `npm config set`. */
async function erase(folder: string, secrets: SecretValues, since: number): Promise<void> {
  for (const { path, mode } of await writtenSince(folder, since)) {
    const bytes = await readFile(path, { flag: constants.O_RDONLY | constants.O_NOFOLLOW }).catch(() => Buffer.of());
    const found = secrets.find(bytes.toString('latin1'));
    if (found.length === 0) continue;
    for (const { index, value } of found) bytes.fill('x', index, index + value.length);
    // Replaced, since the file may be read-only.
    await rm(path);
    await writeFile(path, bytes, { flag: 'wx', mode });
  }
}
