import { tmpdir } from 'node:os';
import { shellQuote } from '../../text/shell-quote.ts';
import { type ConfinedCommand, type SandboxBackend, withProxy } from './backend.ts';

const PRIVATE_FOLDERS = ['/Users', '/Volumes', '/private/tmp', '/private/var/root', '/private/var/run'];
const DEVICES = ['/dev/null', '/dev/stdout', '/dev/stderr', '/dev/fd', '/dev/dtracehelper'];

/**
 * The library forbids writing `.vscode`, `.gitmodules` and the like anywhere under `process.cwd()`, and has no option
 * for that. Started from `~` or `/`, this would take in every workspace. `work` must not be asynchronous.
 */
function withoutWorkingFolder<T>(work: () => T): T {
  const { cwd } = process;
  process.cwd = () => '/var/empty';
  try {
    return work();
  } finally {
    process.cwd = cwd;
  }
}

/** macOS: a Seatbelt profile from sandbox-runtime, whose manager is passed over as it holds one policy a process. */
export async function seatbelt(): Promise<SandboxBackend> {
  const runtime = await import('@anthropic-ai/sandbox-runtime/dist/sandbox/macos-sandbox-utils.js');
  return {
    remedy: 'run warroom outside any other sandbox, or on Linux',
    ownLoopback: false,
    proxyAddress: () => ({ host: '127.0.0.1', port: 0 }),
    wrap({ argv, author, env: open, secretEnv, files, proxy }: ConfinedCommand): string[] {
      const env = { ...open, ...secretEnv };
      const port = typeof proxy === 'number' ? proxy : undefined;
      const variables = Object.entries(port ? withProxy(env, port) : env).map(([name, value]) => `${name}=${value}`);
      const line = withoutWorkingFolder(() =>
        runtime.wrapCommandWithSandboxMacOS({
          command: `exec ${shellQuote('/usr/bin/env', '-i', ...variables, ...argv)}`,
          binShell: 'sh',
          needsNetworkRestriction: true,
          httpProxyPort: port,
          // macOS has one loopback for all, and Temporal listens on it with no sign-in.
          allowLocalBinding: author === 'operator',
          allowUnixSockets: files.writable,
          readConfig: {
            denyOnly: [...PRIVATE_FOLDERS, tmpdir(), ...files.hidden],
            allowWithinDeny: [...files.shared, ...files.writable, ...files.readOnly],
          },
          writeConfig: { allowOnly: [...DEVICES, ...files.writable], denyWithinAllow: files.readOnly },
        }),
      );
      return ['/bin/sh', '-c', line];
    },
  };
}
