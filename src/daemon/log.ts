import { join } from 'node:path';
import { destination, type Logger, levels, pino } from 'pino';
import type { Settings } from '../config/settings.ts';
import { UsageError } from '../domain/errors.ts';
import { jsonForTerminal } from '../render/terminal.ts';

const STDERR = 2;

/** JSON lines with no secrets. A one-shot command logs to a file, which keeps its terminal for the progress. */
export function createLog({ env, home }: Settings, to: 'file' | 'stderr', redact: (text: string) => string): Logger {
  const level = env.WARROOM_LOG ?? 'info';
  if (!(level in levels.values) && level !== 'silent') {
    throw new UsageError(`WARROOM_LOG is "${level}": set it to debug, info, warn, error or silent.`);
  }
  const dest = to === 'stderr' || env.WARROOM_LOG ? STDERR : join(home, 'warroom.log');
  return pino(
    { level, base: { pid: process.pid }, hooks: { streamWrite: (line) => jsonForTerminal(redact(line)) } },
    destination({ dest, mkdir: true, sync: true }),
  );
}
