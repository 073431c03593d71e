import type { Row } from './benchmark.ts';

const HEADINGS = ['Measure', 'Baseline', 'warroom', 'Target', 'Met'];

function cells({ measure, baseline, warroom, target, met }: Row): string[] {
  const verdict = met ? 'yes' : 'NO';
  return [measure, baseline, warroom, target, met === null ? '' : verdict].map(String);
}

/** A Markdown table whose columns also line up in a terminal. */
export function formatTable(rows: Row[]): string {
  const body = rows.map(cells);
  const widths = HEADINGS.map((heading, at) => Math.max(heading.length, ...body.map((row) => row[at]?.length ?? 0)));
  return [HEADINGS, widths.map((width) => '-'.repeat(width)), ...body]
    .map((row) => `| ${row.map((cell, at) => cell.padEnd(widths[at] ?? 0)).join(' | ')} |`)
    .join('\n');
}
