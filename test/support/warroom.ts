import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, vi } from 'vitest';
import { scratch } from './scratch.ts';

const BIN = fileURLToPath(new URL('../../bin/warroom.js', import.meta.url));
const INHERITED = ['PATH', 'HOME', 'XDG_CACHE_HOME', 'PYENV_ROOT', 'TMPDIR', 'WARROOM_TEMPORAL_BINARY'];

const running = new Set();
afterAll(() => Promise.all([...running].map((command) => command.stop('SIGKILL'))));

export const until = (condition) => vi.waitUntil(condition, { timeout: 270_000, interval: 50 });

/** The built CLI with a data folder of its own, and none of this machine's keys. `config` becomes warroom.yaml. */
export function createWarroom({ env = {}, config } = {}) {
  const cwd = scratch();
  const home = join(cwd, 'home');
  if (config) writeFileSync(join(cwd, 'warroom.yaml'), typeof config === 'string' ? config : JSON.stringify(config));
  const variables = {
    ...Object.fromEntries(INHERITED.map((name) => [name, process.env[name]])),
    WARROOM_HOME: home,
    ...env,
  };

  /** `done` gives `{ code, stdout, stderr, json }`. */
  function start(...args) {
    const child = spawn(process.execPath, [BIN, ...args], { cwd, env: variables, stdio: ['ignore', 'pipe', 'pipe'] });
    const command = { pid: child.pid, stdout: '', stderr: '' };
    for (const name of ['stdout', 'stderr']) {
      child[name].setEncoding('utf8').on('data', (text) => {
        command[name] += text;
      });
    }
    command.done = once(child, 'close').then(([code]) => {
      running.delete(command);
      const { stdout } = command;
      // Whether a line such as "Waiting for Temporal for 2 s." comes depends on how busy the machine is.
      const stderr = command.stderr.replace(/^[A-Z][a-z]+ing\b.* for \d+ s\.\n/gm, '');
      return { code, stdout, stderr, json: args.includes('--json') && stdout ? JSON.parse(stdout) : null };
    });
    command.stop = (signal = 'SIGINT') => {
      child.kill(signal);
      return command.done;
    };
    running.add(command);
    return command;
  }

  const run = (...args) => start(...args).done;

  /** Runs a command that must succeed, and returns its JSON. */
  async function json(...args) {
    const { code, stderr, json } = await run(...args, '--json');
    if (code !== 0) throw new Error(`warroom ${args[0]} exited with ${code}:\n${stderr}`);
    return json;
  }

  async function serve() {
    const daemon = start('serve', '--port', '0');
    await until(() => /serving at/.test(daemon.stderr) || !running.has(daemon));
    daemon.url = /serving at (http:[^\s,]+)/.exec(daemon.stderr)?.[1];
    if (!daemon.url) throw new Error(`The daemon did not start:\n${daemon.stderr}`);
    return daemon;
  }

  return { cwd, home, env: variables, start, run, json, serve };
}
