export interface TestCase {
  /** Outer groups come first, joined by ` > `. Names may repeat. */
  name: string;
  status: 'passed' | 'failed' | 'skipped';
}

export interface TestResults {
  /** Many runners name only their failures. */
  cases: TestCase[];
  /** How many tests passed or failed, by the runner's own summary; null where it gives none. */
  ran: number | null;
}

/** Reads one runner's output, and finds nothing in any other's. */
export type OutputParser = (output: string) => TestResults;

export const NO_RESULTS: TestResults = { cases: [], ran: null };

export function namesOf({ cases }: TestResults, status: TestCase['status']): string[] {
  return cases.filter((test) => test.status === status).map((test) => test.name);
}

export function countRun({ cases, ran }: TestResults): number {
  return ran ?? cases.filter(({ status }) => status !== 'skipped').length;
}

/** The first group of every match. */
export function captures(text: string, pattern: RegExp): string[] {
  return [...text.matchAll(pattern)].map((match) => match[1] ?? '');
}

/** Null if there is nothing to add. */
export function sum(counts: (string | number | null)[]): number | null {
  const known = counts.filter((count) => count !== null);
  return known.length === 0 ? null : known.reduce<number>((total, count) => total + Number(count), 0);
}

/** Adds up the "3 passed" and "1 failed" of summary lines. */
export function passedOrFailed(summaries: string[]): number | null {
  if (summaries.length === 0) return null;
  return sum(captures(summaries.join('\n'), /(\d+) (?:passed|failed|passing|failing)\b/g)) ?? 0;
}

/** Failures by name, each once: runners repeat them in their summaries. */
export function failures(names: string[]): TestCase[] {
  return [...new Set(names)].map((name) => ({ name, status: 'failed' }));
}

export function merge(results: TestResults[]): TestResults {
  return { cases: results.flatMap(({ cases }) => cases), ran: sum(results.map(({ ran }) => ran)) };
}

/** Adds up each summary's first group, less the skipped tests that the same line counts. */
export function ranBy(output: string, summary: RegExp, skipped: RegExp): number | null {
  return sum([...output.matchAll(summary)].map(([line, total]) => Number(total) - (sum(captures(line, skipped)) ?? 0)));
}
