import type { TrackedFinding } from '../domain/review/finding.ts';
import { parseSelection } from '../domain/review/fix.ts';
import { oneLine } from '../render/terminal.ts';
import { ask } from './ask.ts';
import { table } from './output.ts';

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
  const parse = (answer: string): number[] => (answer === '' ? [] : parseSelection(answer)(findings));
  return (await ask(`${table(rows)}\n${QUESTION}`, parse, signal, input)) ?? [];
}
