import { homedir } from 'node:os';
import { resolve } from 'node:path';
import type { RunResult } from '../../domain/command.ts';
import { prepareEnvironment } from './environment.ts';
import { findRegistries, withoutCredentials } from './registries.ts';
import type { Sandbox, SandboxRequest } from './sandbox.ts';
import { refusal, supervise } from './supervise.ts';
import { findToolchains } from './toolchains.ts';

/** Where nothing can be isolated, runs what the operator wrote and nothing else. */
export class AbsentSandbox implements Sandbox {
  readonly ownLoopback = false;
  private readonly toolchains = findToolchains(process.env, homedir());

  constructor(readonly missing: string) {}

  async run(request: SandboxRequest): Promise<RunResult> {
    const { command, cwd, dir = '', timeoutMs, launcher, decode, signal } = request;
    if (command.author !== 'operator') {
      return refusal(`A command from the ${command.author} runs only in a sandbox. ${this.missing}`, false);
    }
    const registries = request.allowHosts && (await findRegistries(process.env, homedir()));
    const upstream = registries?.upstream && withoutCredentials(registries.upstream);
    const proxy = upstream && { https_proxy: upstream, no_proxy: process.env.no_proxy ?? process.env.NO_PROXY ?? '' };
    const added = { ...registries?.env, ...proxy, ...request.env };
    const env = await prepareEnvironment({ ...request, env: added }, this.toolchains);
    const argv = [...(launcher?.argv ?? []), '/bin/sh', '-c', (registries?.prelude ?? '') + command.line];
    return supervise({
      argv,
      cwd: resolve(cwd, dir),
      env: { ...env, ...request.secretEnv },
      timeoutMs,
      launcher,
      decode,
      signal,
      sandboxed: false,
    });
  }

  /** Nothing outlives a call to `run`. */
  async close(): Promise<void> {}
}
