import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { UnavailableError } from '../../src/domain/errors.ts';

/** Keys, other servers' addresses, and what `npm run` says about warroom's own package. */
const NOT_PASSED_ON = /^(WARROOM_(?!TEMPORAL_BINARY)|TEMPORAL_|PG|DATABASE_URL|npm_(?!config_registry))|TOKEN|_KEY$/;

export interface Place {
  cwd: string;
  env?: Record<string, string>;
  timeoutMs?: number;
}

export interface Ran {
  /** Null if it ran out of time. */
  exitCode: number | null;
  output: string;
  ms: number;
}

export function userEnvironment(): NodeJS.ProcessEnv {
  return Object.fromEntries(Object.entries(process.env).filter(([name]) => !NOT_PASSED_ON.test(name)));
}

/** Runs a line as a person would, with no sandbox. When time is up, all that it started ends too. */
export async function shell(line: string, { cwd, env, timeoutMs = 600_000 }: Place): Promise<Ran> {
  const began = performance.now();
  const child = spawn('sh', ['-c', line], {
    cwd,
    env: { ...userEnvironment(), ...env },
    detached: true,
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding('utf8').on('data', (text) => {
      output = (output + text).slice(-4000);
    });
  }
  const kill = (): void => void (child.pid && process.kill(-child.pid, 'SIGKILL'));
  // Ctrl-C does not reach another process group.
  const interrupt = (): void => {
    kill();
    process.kill(process.pid, 'SIGINT');
  };
  const timer = setTimeout(kill, timeoutMs);
  process.once('SIGINT', interrupt);
  try {
    const [exitCode] = await once(child, 'close');
    return { exitCode, output, ms: performance.now() - began };
  } finally {
    clearTimeout(timer);
    process.off('SIGINT', interrupt);
  }
}

export async function mustPass(line: string, place: Place): Promise<Ran> {
  const ran = await shell(line, place);
  if (ran.exitCode === 0) return ran;
  throw new UnavailableError(`\`${line}\` ${ran.exitCode === null ? 'ran out of time' : 'failed'}\n${ran.output}`);
}
