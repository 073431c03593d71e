import { createInterface } from 'node:readline';
import { UsageError } from '../domain/errors.ts';
import { say } from './output.ts';

/** Asks until `parse` accepts an answer. Null at the end of input. */
export async function ask<T>(
  question: string,
  parse: (answer: string) => T,
  signal: AbortSignal,
  input: NodeJS.ReadableStream,
): Promise<T | null> {
  say(question);
  // The terminal stays in its own line mode, so Ctrl-C reaches the command as it does at any other time.
  const answers = createInterface({ input, signal });
  try {
    for await (const answer of answers) {
      try {
        return parse(answer.trim());
      } catch (error) {
        if (!(error instanceof UsageError)) throw error;
        say(error.message);
      }
    }
    signal.throwIfAborted();
    return null;
  } finally {
    answers.close();
  }
}
