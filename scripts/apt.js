import { run, say } from './run.js';

/** Like `run`, through sudo unless this is root already. It never asks for a password. */
export function runAsRoot(command, args) {
  return process.getuid?.() === 0 ? run(command, args) : run('sudo', ['-n', command, ...args]);
}

export function installWithApt(packages) {
  say(`Installing ${packages.join(', ')} with apt.`);
  const options = ['-qq', '-o', 'DPkg::Lock::Timeout=120'];
  const apt = (...args) => runAsRoot('env', ['DEBIAN_FRONTEND=noninteractive', 'apt-get', ...options, ...args]);
  // One unreachable source fails the update, though the others may have all that is needed.
  apt('update');
  apt('install', '-y', '--no-install-recommends', ...packages);
}
