import { homedir } from 'node:os';
import { resolve } from 'node:path';
import { type RunResult, succeeded } from '../../domain/command.ts';
import { UnavailableError } from '../../domain/errors.ts';
import type { ConfinedCommand, SandboxBackend } from './backend.ts';
import { prepareEnvironment } from './environment.ts';
import { outsideScripts } from './outside-scripts.ts';
import { isWithin } from './paths.ts';
import { findRegistries } from './registries.ts';
import type { Sandbox, SandboxOptions, SandboxRequest } from './sandbox.ts';
import { findEnvFiles } from './secret-files.ts';
import { refusal, supervise } from './supervise.ts';
import { findToolchains, type Toolchains } from './toolchains.ts';

/** Printed from inside before the command, so that a sandbox which fails to start is not taken for a failing command. */
const STARTED = 'warroom: sandbox started\n';
const ANNOUNCE = ['/bin/sh', '-c', 'printf %s "$0"; exec "$@"', STARTED];

const LOCAL_PORT = /^(?:localhost|127\.0\.0\.1):(\d+)$/;

/** Runs every command, whoever wrote it, in a sandbox. */
export class IsolatedSandbox implements Sandbox {
  readonly missing = null;
  readonly ownLoopback: boolean;
  private readonly toolchains: Toolchains;
  private readonly shared: string[];
  private readonly hidden: string[];

  constructor(
    private readonly backend: SandboxBackend,
    options: SandboxOptions,
  ) {
    this.ownLoopback = backend.ownLoopback;
    this.toolchains = findToolchains(process.env, homedir());
    this.shared = [...this.toolchains.readable, ...(options.readable ?? [])];
    this.hidden = [homedir(), resolve('.env'), ...this.toolchains.hidden, ...options.hidden];
  }

  async run(request: SandboxRequest): Promise<RunResult> {
    try {
      if (request.allowHosts) return await this.runOnline(request, request.allowHosts);
      return await this.enter(await this.confined(request, request.command.line), request);
    } catch (error) {
      if (error instanceof UnavailableError && !request.signal?.aborted) return refusal(error.message, true);
      throw error;
    }
  }

  /** Nothing outlives a call to `run`. */
  async close(): Promise<void> {}

  private async runOnline(request: SandboxRequest, allowHosts: string[]): Promise<RunResult> {
    const registries = await findRegistries(process.env, homedir());
    const named = [...registries.hosts, ...allowHosts];
    const localPorts = [...new Set(named.flatMap((host) => LOCAL_PORT.exec(host)?.[1] ?? []))].map(Number);
    const hosts = [...named, ...localPorts.map((port) => `127.0.0.1:${port}`)];
    const env = { ...registries.env, ...withoutProxy(named), ...request.env };
    const confined = await this.confined(
      { ...request, env },
      registries.prelude + request.command.line,
      registries.readable,
    );
    // Loaded on first use: most commands have no network, and the library is slow to load.
    const { startProxy } = await import('./proxy.ts');
    const proxy = await startProxy(this.backend, hosts, registries.upstream);
    try {
      const run = await this.enter({ ...confined, proxy: proxy.address, localPorts }, request);
      if (succeeded(run) || proxy.blocked.size === 0) return run;
      const hint = `The sandbox blocked ${[...proxy.blocked].join(', ')}; add what set-up needs to the project's allowHosts.`;
      return { ...run, output: `${run.output}\n${hint}\n` };
    } finally {
      await proxy.close();
    }
  }

  private async confined(request: SandboxRequest, line: string, shared: string[] = []): Promise<ConfinedCommand> {
    const envFiles = request.hideEnvFiles ? await findEnvFiles(request.cwd) : [];
    return {
      argv: [...ANNOUNCE, ...(request.launcher?.argv ?? []), '/bin/sh', '-c', line],
      author: request.command.author,
      cwd: resolve(request.cwd, request.dir ?? ''),
      env: await prepareEnvironment(request, this.toolchains),
      secretEnv: request.secretEnv ?? {},
      files: {
        shared: [...this.shared, ...shared, ...outsideScripts(request.command)],
        hidden: [...this.hidden, ...envFiles.filter((path) => !request.shown?.some((file) => isWithin(file, path)))],
        writable: [...request.writable, request.scratch],
        readOnly: request.readOnly,
      },
      proxy: null,
      localPorts: [],
    };
  }

  private async enter(
    confined: ConfinedCommand,
    { timeoutMs, launcher, decode, signal }: SandboxRequest,
  ): Promise<RunResult> {
    const argv = this.backend.wrap(confined);
    const run = await supervise({
      argv,
      cwd: confined.cwd,
      env: confined.secretEnv,
      timeoutMs,
      launcher,
      decode,
      signal,
      sandboxed: true,
    });
    if (run.output.includes(STARTED)) return { ...run, output: run.output.replace(STARTED, '') };
    return run.outcome === 'exited' ? refusal(`The sandbox did not start: ${run.output.trim()}`, true) : run;
  }
}

/** Loopback means the command's own, unless the list names a server on the machine's, such as a local registry. */
function withoutProxy(hosts: string[]): Record<string, string> {
  const own = ['localhost', '127.0.0.1'].filter((name) => !hosts.some((host) => host.split(':')[0] === name));
  return { NO_PROXY: own.join(','), no_proxy: own.join(',') };
}
