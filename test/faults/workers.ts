import { execFileSync, fork } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { scratch } from '../support/scratch.ts';

const BIN = fileURLToPath(new URL('../../bin/warroom.js', import.meta.url));
const TRIPWIRE = new URL('tripwire.js', import.meta.url).href;
/** The default would make each hang of the model last five minutes. */
/** A fault may hold the search of the history up, and a run must still end with the culprit. */
const LIMITS = { modelCallSeconds: 20, historyWaitSeconds: 600 };

/**
 * One `warroom worker` after another, with one data folder and task queue, in a scenario's world. Each step waits for
 * `onStep(moment, step)`. `onCrash` hears of a worker that ended without being killed.
 */
export function createWorkers({ config, services }, { variables, taskQueue, onStep = () => {}, onCrash = () => {} }) {
  const cwd = scratch();
  const home = join(cwd, 'home');
  writeFileSync(join(cwd, 'warroom.yaml'), JSON.stringify({ ...config, limits: LIMITS, temporal: { taskQueue } }));
  const own = { PATH: process.env.PATH, HOME: process.env.HOME, TMPDIR: scratch(), WARROOM_HOME: home, ...variables };
  const env = Object.assign(own, ...Object.values(services).map((standIn) => standIn.env));
  const groups = [];
  let current = null;
  let log = '';

  function start() {
    const stdio = ['ignore', 'ignore', 'pipe', 'ipc'];
    const child = fork(BIN, ['worker'], { cwd, env, stdio, execArgv: ['--import', TRIPWIRE], detached: true });
    current = child;
    groups.push(child.pid);
    child.stderr.on('data', (text) => {
      log += text;
    });
    child.on('message', async ({ id, moment, step }) => {
      if (current !== child) return;
      await onStep(moment, step);
      child.send(id, () => {});
    });
    child.once('exit', () => {
      if (current !== child) return;
      current = null;
      onCrash();
    });
  }

  /** Only the worker gets the signal: what it has started must end by itself. */
  async function kill() {
    const child = current;
    current = null;
    if (child?.kill('SIGKILL')) await once(child, 'exit');
  }

  /** The command lines of what these workers started and is still running. */
  function survivors() {
    const rows = execFileSync('ps', ['-A', '-ww', '-o', 'pgid=,stat=,args='], { encoding: 'utf8' }).split('\n');
    return rows.flatMap((row) => {
      const [, group, state, command] = /^\s*(\d+)\s+(\S+)\s+(.*)$/.exec(row) ?? [];
      return (groups.includes(Number(group)) || command?.includes(cwd)) && !state.startsWith('Z') ? [command] : [];
    });
  }

  return { home, start, kill, survivors, log: () => log };
}
