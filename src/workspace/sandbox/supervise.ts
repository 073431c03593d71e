import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { constants } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import type { RunResult } from '../../domain/command.ts';
import { messageOf } from '../../domain/errors.ts';
import { MAX_COMMAND_OUTPUT_BYTES } from '../../domain/limits.ts';
import { BoundedOutput } from './bounded-output.ts';
import { watchMemory } from './memory-watch.ts';
import type { Launcher, SandboxRequest } from './sandbox.ts';

const LONGEST_TIMER_MS = 2 ** 31 - 1;
const DRAIN_MS = 2000;

/**
 * Runs "$@" with both outputs on one pipe, which keeps their order. A watcher waits on a pipe that only warroom holds
 * open, so that the process group also ends when warroom is killed outright.
 */
const LIFELINE = 'exec 3<&0 </dev/null 2>&1; (read -r _ <&3; kill -KILL 0) >/dev/null 2>&1 & exec "$@" 3<&-';

export interface Launch {
  argv: string[];
  cwd: string;
  env: Record<string, string>;
  timeoutMs: number;
  launcher?: Launcher;
  decode?: SandboxRequest['decode'];
  sandboxed: boolean;
  signal?: AbortSignal;
}

export function refusal(reason: string, sandboxed: boolean): RunResult {
  return { outcome: 'refused', exitCode: null, output: reason, durationMs: 0, sandboxed };
}

/** Runs a program in a process group of its own, and kills that group however the run ends. */
export async function supervise(launch: Launch): Promise<RunResult> {
  const { argv, cwd, env, sandboxed, signal } = launch;
  signal?.throwIfAborted();
  const started = performance.now();
  let child: ChildProcess;
  try {
    child = spawn('/bin/sh', ['-c', LIFELINE, 'sh', ...argv], {
      cwd,
      env,
      detached: true,
      stdio: ['pipe', 'pipe', 'ignore'],
    });
    await once(child, 'spawn');
  } catch (error) {
    return refusal(`The command could not be started in ${cwd}: ${messageOf(error)}`, sandboxed);
  }
  const output = new BoundedOutput(MAX_COMMAND_OUTPUT_BYTES);
  child.stdout?.on('data', (chunk: Buffer) => output.add(chunk));
  const endWatch = watchMemory(child.pid ?? 0, (held) => {
    output.add(
      Buffer.from(
        `\nwarroom stopped the command: it held ${Math.round(held / 2 ** 20)} MiB, and memory was running out.\n`,
      ),
    );
    killGroup(child);
  });
  const exitCode = await waitForEnd(child, launch).finally(endWatch);
  child.stdout?.removeAllListeners('data');
  signal?.throwIfAborted();
  const durationMs = Math.round(performance.now() - started);
  return {
    outcome: exitCode === null ? 'timed-out' : 'exited',
    exitCode,
    output: output.finish(launch.decode),
    durationMs,
    sandboxed,
  };
}

/** The exit code, or null if the command had to be stopped. */
async function waitForEnd(child: ChildProcess, { timeoutMs, launcher, signal }: Launch): Promise<number | null> {
  const closed = once(child, 'close');
  let stopped = false;
  const stop = (): void => {
    stopped = true;
    killGroup(child);
  };
  const stopAfter = (ms: number): NodeJS.Timeout => setTimeout(stop, Math.min(ms, LONGEST_TIMER_MS));
  let timer = stopAfter(launcher?.limitMs ?? timeoutMs);
  const awaitMark = (chunk: Buffer): void => {
    if (!launcher || !chunk.includes(launcher.mark)) return;
    child.stdout?.off('data', awaitMark);
    clearTimeout(timer);
    timer = stopAfter(timeoutMs);
  };
  child.stdout?.on('data', awaitMark);
  signal?.addEventListener('abort', stop);
  if (signal?.aborted) stop();
  const [code, killedBy] = (await once(child, 'exit')) as [number, null] | [null, NodeJS.Signals];
  child.stdout?.off('data', awaitMark);
  clearTimeout(timer);
  signal?.removeEventListener('abort', stop);
  killGroup(child);
  // Without a PID namespace, a process that left the group can hold the pipe open for ever.
  await Promise.race([closed, sleep(DRAIN_MS, null, { ref: false })]);
  child.stdout?.destroy();
  if (stopped) return null;
  return killedBy === null ? code : 128 + constants.signals[killedBy];
}

function killGroup({ pid }: ChildProcess): void {
  try {
    if (pid) process.kill(-pid, 'SIGKILL');
  } catch {
    // The group has ended already.
  }
}
