import { homedir } from 'node:os';
import { inheritedVariables, prepareEnvironment } from './environment.ts';
import { mountArguments } from './mounts.ts';
import type { Sandbox, SandboxOptions } from './sandbox.ts';
import { findEnvFiles, findPrivateFiles } from './secret-files.ts';
import { refusal, supervise } from './supervise.ts';
import { findToolchains } from './toolchains.ts';

const SYSTEM = ['/usr', '/bin', '/sbin', '/lib', '/lib32', '/lib64', '/etc', '/opt', '/sys'];

export async function createSandbox(options: SandboxOptions): Promise<Sandbox> {
  const tools = findToolchains(process.env, homedir());
  const hidden = [homedir(), ...options.hidden, ...tools.credentials, ...findPrivateFiles('/etc')];
  const missing = options.mode === 'off' ? 'The sandbox is turned off; set sandbox.mode to auto.' : null;
  return {
    missing,
    async run(request) {
      const env = await prepareEnvironment(request, { ...inheritedVariables(process.env), ...tools.env });
      const shell = ['/bin/sh', '-c', request.command.line];
      if (missing && request.command.author !== 'operator') return refusal(missing, false);
      if (missing) return supervise({ ...request, env, argv: shell, sandboxed: false });
      const mounts = mountArguments({
        shared: [...SYSTEM, ...tools.readable, ...(options.readable ?? [])],
        hidden: [...hidden, ...(request.hideEnvFiles ? await findEnvFiles(request.cwd) : [])],
        writable: [...request.writable, request.scratch],
        readOnly: request.readOnly,
      });
      const isolate = ['--unshare-all', '--die-with-parent', '--cap-drop', 'ALL'];
      const argv = ['bwrap', ...isolate, ...mounts, '--chdir', request.cwd, '--', ...shell];
      return supervise({ ...request, env, argv, sandboxed: true });
    },
    async close() {},
  };
}
