import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type RunResult, succeeded } from '../../domain/command.ts';
import { UnavailableError } from '../../domain/errors.ts';
import { firstLine } from '../../domain/text.ts';
import { AbsentSandbox } from './absent-sandbox.ts';
import type { SandboxBackend } from './backend.ts';
import { bubblewrap } from './bubblewrap.ts';
import { IsolatedSandbox } from './isolated-sandbox.ts';
import type { Sandbox, SandboxOptions } from './sandbox.ts';
import { seatbelt } from './seatbelt.ts';

const TRIAL_MS = 60_000;

/** The sandbox that this machine can give, after a trial command has shown that it works. */
export async function createSandbox(options: SandboxOptions): Promise<Sandbox> {
  if (options.mode === 'off') return new AbsentSandbox('The sandbox is turned off; set sandbox.mode to auto.');
  try {
    const backend = await platformJail();
    const sandbox = new IsolatedSandbox(backend, options);
    const trial = await tryOut(sandbox);
    if (succeeded(trial)) return sandbox;
    throw new UnavailableError(`${firstLine(trial.output) || 'The sandbox did not answer'}; ${backend.remedy}.`);
  } catch (error) {
    if (options.mode === 'required' || !(error instanceof UnavailableError)) throw error;
    return new AbsentSandbox(error.message);
  }
}

async function platformJail(): Promise<SandboxBackend> {
  if (process.platform === 'linux') return bubblewrap();
  if (process.platform === 'darwin') return seatbelt();
  throw new UnavailableError(`There is no sandbox for ${process.platform}; run warroom on Linux, such as in WSL 2.`);
}

async function tryOut(sandbox: Sandbox): Promise<RunResult> {
  const folder = await mkdtemp(join(tmpdir(), 'warroom-trial-'));
  try {
    return await sandbox.run({
      command: { line: 'true', author: 'operator' },
      cwd: folder,
      scratch: folder,
      writable: [],
      readOnly: [],
      hideEnvFiles: false,
      allowHosts: null,
      env: {},
      timeoutMs: TRIAL_MS,
    });
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
