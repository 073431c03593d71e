import { join } from 'node:path';
import { UnavailableError } from '../../domain/errors.ts';
import { type ConfinedCommand, type SandboxBackend, withProxy } from './backend.ts';
import { mountArguments } from './mounts.ts';
import { namespaceRemedy } from './namespace-remedy.ts';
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
/** Listening on a lower one takes a capability. */
const FIRST_OPEN_PORT = 1024;
const PROXY_SOCKET = '/run/proxy.sock';

/**
 * Carries a port of the command's own loopback to the proxy's socket, and waits until that port answers. Some tools never
 * ask a proxy for a loopback address, so each of `localPorts` leads through the proxy too.
 */
function bridge(localPorts: number[]): string {
  const carry = (port: number, target: string): string =>
    `"$0" TCP-LISTEN:${port},bind=127.0.0.1,fork,backlog=512 ${target} >/dev/null 2>&1 &
"$0" -u /dev/null TCP:127.0.0.1:${port},retry=1000,interval=0.01 || exit\n`;
  const local = localPorts
    .filter((port) => port >= FIRST_OPEN_PORT && port !== PROXY_PORT)
    .map((port) => carry(port, `PROXY:127.0.0.1:127.0.0.1:${port},proxyport=${PROXY_PORT}`));
  return `${carry(PROXY_PORT, `UNIX-CONNECT:${PROXY_SOCKET}`)}${local.join('')}exec "$@"`;
}

/** Linux: new namespaces for files, processes and the network. */
export function bubblewrap(): SandboxBackend {
  const bwrap = requireProgram('bwrap', 'bubblewrap');
  const privateFiles = findPrivateFiles('/etc');
  return {
    remedy: namespaceRemedy(),
    ownLoopback: true,
    proxyAddress: (folder) => ({ path: join(folder, 'proxy.sock') }),
    wrap({ argv, cwd, env, secretEnv, files, proxy, localPorts }: ConfinedCommand): string[] {
      const shared = [...SYSTEM_FOLDERS, ...files.shared];
      const bridged = typeof proxy === 'string';
      const variables = Object.entries(bridged ? withProxy(env, PROXY_PORT) : env).filter(
        ([name]) => !(name in secretEnv),
      );
      return [
        ...[bwrap, ...ISOLATION, '--chdir', cwd],
        ...variables.flatMap(([name, value]) => ['--setenv', name, value]),
        ...(bridged ? ['--ro-bind', proxy, PROXY_SOCKET] : []),
        ...mountArguments({ ...files, shared, hidden: [...files.hidden, ...privateFiles] }),
        '--',
        ...(bridged ? ['/bin/sh', '-c', bridge(localPorts), requireProgram('socat', 'socat')] : []),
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
