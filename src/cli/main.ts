import { setMaxListeners } from 'node:events';
import { inspect } from 'node:util';
import { CommanderError } from 'commander';
import { messageOf, UsageError, WarroomError } from '../domain/errors.ts';
import { useProxy } from '../services/proxy/use-proxy.ts';
import { breakingSilence } from './break-silence.ts';
import { say } from './output.ts';
import { createProgram, type Definition } from './program.ts';

const EXIT = { failed: 1, usage: 2 } as const;

/** The first Ctrl-C stops in good order; a second one does not wait. */
function interruption(): AbortSignal {
  const controller = new AbortController();
  setMaxListeners(0, controller.signal);
  const firstAt = { time: 0 };
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    process.on(name, () => {
      firstAt.time ||= Date.now();
      // A wrapper such as npm passes on the very Ctrl-C that the terminal has already delivered.
      if (Date.now() - firstAt.time > 1000) process.exit(EXIT.failed);
      controller.abort();
    });
  }
  return controller.signal;
}

function report(error: unknown, signal: AbortSignal): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : EXIT.usage;
  if (signal.aborted) say('Interrupted. A run that had begun goes on when warroom next starts.');
  else if (error instanceof WarroomError) say(error.message);
  else if (process.env.WARROOM_LOG === 'debug') say(inspect(error));
  else say(`warroom failed unexpectedly (${messageOf(error)}): run it again with WARROOM_LOG=debug to see where.`);
  return error instanceof UsageError && !signal.aborted ? EXIT.usage : EXIT.failed;
}

export async function main(argv: string[], more: Definition[] = []): Promise<void> {
  const signal = interruption();
  // A reader such as `head` may close the pipe early, which is no failure.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
  try {
    for (const warning of await useProxy()) say(warning);
    await breakingSilence(() => createProgram(signal, more).parseAsync(argv));
  } catch (error) {
    process.exitCode = report(error, signal);
  }
  // A library's idle socket or timer must not keep a finished command alive.
  process.stdout.write('', () => process.stderr.write('', () => process.exit()));
}
