import { createInterface } from 'node:readline';
import { UsageError } from '../domain/errors.ts';
import type { TrackedFinding } from '../domain/review/finding.ts';
import { parseSelection } from '../domain/review/fix.ts';
import { oneLine } from '../render/terminal.ts';
import { say, table } from './output.ts';

const QUESTION = 'Fix which? Write numbers such as 1,3, a priority such as P1, all, or nothing for none.';

/** Lists the findings, and asks until an answer makes sense. The end of input picks none. */
export async function pickFindings(
  findings: TrackedFinding[],
  signal: AbortSignal,
  input: NodeJS.ReadableStream = process.stdin,
): Promise<number[]> {
  if (findings.length === 0) return [];
  const rows = findings.map(({ number, priority, path, line, title }) => [
    `${number}`,
    priority,
    path && oneLine(`${path}:${line}`),
    oneLine(title),
  ]);
  say(`${table(rows)}\n${QUESTION}`);
  // The terminal stays in its own line mode, so Ctrl-C reaches the command as it does at any other time.
  const answers = createInterface({ input, signal });
  try {
    for await (const answer of answers) {
      try {
        return answer.trim() === '' ? [] : parseSelection(answer)(findings);
      } catch (error) {
        if (!(error instanceof UsageError)) throw error;
        say(error.message);
      }
    }
    signal.throwIfAborted();
    return [];
  } finally {
    answers.close();
  }
}
