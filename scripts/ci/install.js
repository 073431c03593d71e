// Installs warroom on a runner. It runs before `npm ci`, so it may import nothing but Node's own modules.
import { existsSync, mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { root, run, say } from '../run.js';

/** Where warroom keeps the Temporal server. */
export const toolsFolder = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'warroom');

/** Runs a command with this process's Node and its npm. The job's PATH, and so the project's Node, stays as it is. */
export function runWithOwnNode(command, args) {
  const bin = mkdtempSync(join(tmpdir(), 'warroom-node-'));
  const npm = join(dirname(process.execPath), '../lib/node_modules/npm/bin/npm-cli.js');
  symlinkSync(process.execPath, join(bin, 'node'));
  if (existsSync(npm)) symlinkSync(npm, join(bin, 'npm'));
  try {
    // No package needs its install script, and the job's tokens are in the environment.
    return run(command, args, { PATH: bin + delimiter + process.env.PATH, npm_config_ignore_scripts: 'true' });
  } finally {
    rmSync(bin, { recursive: true });
  }
}

/** Whether it succeeded. Nothing is done twice. */
export function install() {
  return runWithOwnNode('node', [join(root, 'scripts/setup.js')]);
}

/** warroom would download it when it starts, which is too late for a cache. A failure is then reported there. */
export async function downloadTemporal() {
  const { findTemporalBinary } = await import('../../dist/src/daemon/temporal/binary.js');
  const configured = process.env.WARROOM_TEMPORAL_BINARY;
  return findTemporalBinary({ configured, cacheDir: toolsFolder, log: say }).then(Boolean, () => false);
}
