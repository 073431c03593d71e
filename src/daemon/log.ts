import { join } from 'node:path';
import { destination, type Logger, levels, pino } from 'pino';
import type { Settings } from '../config/settings.ts';
import { UsageError } from '../domain/errors.ts';

const STDERR = 2;
/** What JSON leaves as it is, and a terminal acts on. */
const UNSAFE = /[\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g;

const asEscape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** JSON lines with no secrets. A one-shot command logs to a file, which keeps its terminal for the progress. */
export function createLog({ env, home }: Settings, to: 'file' | 'stderr', redact: (text: string) => string): Logger {
  const level = env.WARROOM_LOG ?? 'info';
  if (!(level in levels.values) && level !== 'silent') {
    throw new UsageError(`WARROOM_LOG is "${level}": set it to debug, info, warn, error or silent.`);
  }
  const dest = to === 'stderr' || env.WARROOM_LOG ? STDERR : join(home, 'warroom.log');
  return pino(
    { level, base: { pid: process.pid }, hooks: { streamWrite: (line) => redact(line).replace(UNSAFE, asEscape) } },
    destination({ dest, mkdir: true, sync: true }),
  );
}
