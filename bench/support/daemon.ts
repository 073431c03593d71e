import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { UnavailableError } from '../../src/domain/errors.ts';
import { packageRoot } from '../../src/services/package-root.ts';

const PATIENCE_MS = 600_000;

export interface Daemon {
  url: string;
  pid: number;
  stop(signal?: NodeJS.Signals): Promise<unknown>;
}

export async function until(what: string, condition: () => boolean | Promise<boolean>): Promise<void> {
  for (const deadline = Date.now() + PATIENCE_MS; !(await condition()); await sleep(500)) {
    if (Date.now() > deadline) throw new UnavailableError(`it waited ten minutes for ${what}`);
  }
}

/** The built daemon, with none of this machine's keys. `dir` holds its config, and its data folder `home`. */
export async function launchDaemon(dir: string, variables: object = {}): Promise<Daemon> {
  const { PATH, HOME, XDG_CACHE_HOME, WARROOM_TEMPORAL_BINARY } = process.env;
  const env = { PATH, HOME, XDG_CACHE_HOME, WARROOM_TEMPORAL_BINARY, WARROOM_HOME: join(dir, 'home'), ...variables };
  const daemon = spawn(process.execPath, [join(packageRoot(), 'bin/warroom.js'), 'serve', '--port', '0'], {
    cwd: dir,
    env,
  });
  const ended = once(daemon, 'exit');
  let said = '';
  daemon.stderr.on('data', (text) => {
    said += text;
  });
  await until('the daemon', () => said.includes('serving at') || daemon.exitCode !== null);
  const url = /serving at (http:[^\s,]+)/.exec(said)?.[1];
  if (!url) throw new UnavailableError(`the daemon did not start: ${said}`);
  return { url, pid: daemon.pid ?? 0, stop: (signal = 'SIGINT') => (daemon.kill(signal) ? ended : Promise.resolve()) };
}
