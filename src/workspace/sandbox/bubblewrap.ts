import { join } from 'node:path';
import { UnavailableError } from '../../domain/errors.ts';
import { type ConfinedCommand, type SandboxBackend, withProxy } from './backend.ts';
import { mountArguments } from './mounts.ts';
import { findProgram } from './paths.ts';
import { findPrivateFiles } from './secret-files.ts';

const SYSTEM_FOLDERS = [
  ...['/usr', '/bin', '/sbin', '/lib', '/lib32', '/lib64', '/etc', '/opt', '/nix/store', '/home/linuxbrew/.linuxbrew'],
  // Runtimes size their thread pools and heaps from these.
  ...['/sys/devices/system/cpu', '/sys/fs/cgroup', '/sys/kernel/mm'],
  // Without it, Chromium scans every font at each start.
  '/var/cache/fontconfig',
];

const ISOLATION = ['--unshare-all', '--die-with-parent', '--cap-drop', 'ALL'];

const PROXY_PORT = 3128;
const PROXY_SOCKET = '/run/proxy.sock';

/** Carries a port of the command's own loopback to the proxy's socket, and waits until that port answers. */
const BRIDGE = `"$0" TCP-LISTEN:${PROXY_PORT},bind=127.0.0.1,fork,backlog=512 UNIX-CONNECT:${PROXY_SOCKET} >/dev/null 2>&1 &
"$0" -u /dev/null TCP:127.0.0.1:${PROXY_PORT},retry=1000,interval=0.01 && exec "$@"`;

/** Linux: new namespaces for files, processes and the network. */
export function bubblewrap(): SandboxBackend {
  const bwrap = requireProgram('bwrap', 'bubblewrap');
  const privateFiles = findPrivateFiles('/etc');
  return {
    remedy: 'allow bwrap to create user namespaces (see docs/sandbox.md)',
    proxyAddress: (folder) => ({ path: join(folder, 'proxy.sock') }),
    wrap({ argv, cwd, env, files, proxy }: ConfinedCommand): string[] {
      const shared = [...SYSTEM_FOLDERS, ...files.shared];
      const bridged = typeof proxy === 'string';
      const variables = Object.entries(bridged ? withProxy(env, PROXY_PORT) : env);
      return [
        ...[bwrap, ...ISOLATION, '--chdir', cwd],
        ...variables.flatMap(([name, value]) => ['--setenv', name, value]),
        ...(bridged ? ['--ro-bind', proxy, PROXY_SOCKET] : []),
        ...mountArguments({ ...files, shared, hidden: [...files.hidden, ...privateFiles] }),
        '--',
        ...(bridged ? ['/bin/sh', '-c', BRIDGE, requireProgram('socat', 'socat')] : []),
        ...argv,
      ];
    },
  };
}

function requireProgram(name: string, packageName: string): string {
  const program = findProgram([name]);
  if (program) return program;
  throw new UnavailableError(`The sandbox needs ${name}; install it, such as with \`apt-get install ${packageName}\`.`);
}
