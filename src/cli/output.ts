import { forTerminal, jsonForTerminal } from '../render/terminal.ts';

let saidAt = Date.now();

export function silentForMs(): number {
  return Date.now() - saidAt;
}

/** Like `say`, for a line that is safe for the terminal and may have colour. */
export function sayStyled(line: string): void {
  saidAt = Date.now();
  process.stderr.write(`${line}\n`);
}

/** Progress and errors go to stderr, which leaves stdout to the result. */
export function say(text: string): void {
  sayStyled(forTerminal(text));
}

/** Prints the command's result: as one JSON value if `--json` was given, else as text. */
export function print(options: { json?: boolean }, json: unknown, text: string): void {
  process.stdout.write(`${options.json ? jsonForTerminal(JSON.stringify(json, null, 2)) : forTerminal(text)}\n`);
}

export function table(rows: string[][]): string {
  const widthOf = (column: number): number => rows.reduce((most, row) => Math.max(most, row[column]?.length ?? 0), 0);
  const widths = (rows[0] ?? []).map((_, column) => widthOf(column));
  const line = (row: string[]): string => row.map((cell, column) => cell.padEnd(widths[column] ?? 0)).join('  ');
  return rows.map((row) => line(row).trimEnd()).join('\n');
}
