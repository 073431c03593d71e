import { spawn } from 'node:child_process';
import { once } from 'node:events';
import type { Readable } from 'node:stream';
import { messageOf, UnavailableError, UsageError } from '../../../domain/errors.ts';

export type ReadLog = (stream: Readable, onText?: (text: string) => void) => Promise<void>;
export type CommandValues = Record<'query' | 'since' | 'until', string>;

/** Fills the placeholders of each argument. A value stays within its argument, and never turns it into an option. */
export function fillArguments(templates: string[], values: CommandValues): string[] {
  if (/\p{Cc}/u.test(values.query)) throw new UsageError('The query must be one line. Send it without line breaks.');
  return templates.map((template) => {
    const filled = template.replace(/\{(query|since|until)\}/g, (_, name: keyof CommandValues) => values[name]);
    // Several programs read `@file` as a file of further arguments.
    const becomesOption = /^\s*[-@+]/.test(filled) && !/^\s*[-@+]/.test(template);
    if (becomesOption || /^-+\{query\}/.test(template)) {
      throw new UsageError('The log command would take that query for an option. Start it with a word.');
    }
    return filled;
  });
}

/** Runs the operator's program with no shell, and hands both of its outputs to `read`: `docker logs` uses both. */
export async function runLogCommand(
  [program = '', ...args]: string[],
  env: Record<string, string | undefined>,
  signal: AbortSignal,
  read: ReadLog,
): Promise<void> {
  const child = spawn(program, args, { env, stdio: ['ignore', 'pipe', 'pipe'], detached: true });
  let complaints = '';
  const keep = (text: string): void => {
    complaints = (complaints + text).slice(-1000);
  };
  try {
    const [[code]] = await Promise.all([
      once(child, 'close', { signal }),
      read(child.stdout),
      read(child.stderr, keep),
    ]);
    if (code !== 0 && !foundNothing(code, complaints)) throw new Error(`exit code ${code}: ${complaints.trim()}`);
  } catch (error) {
    signal.throwIfAborted();
    throw new UnavailableError(
      `The log command ${program} failed (${messageOf(error)}). If the query is at fault, correct it; else go on without these logs.`,
    );
  } finally {
    endGroup(child.pid);
  }
}

/** How grep and journalctl say that nothing matched. */
function foundNothing(code: unknown, complaints: string): boolean {
  return code === 1 && complaints.trim() === '';
}

function endGroup(pid: number | undefined): void {
  try {
    if (pid !== undefined) process.kill(-pid, 'SIGKILL');
  } catch {
    // The whole group has ended already.
  }
}
