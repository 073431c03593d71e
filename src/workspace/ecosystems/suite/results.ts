export interface TestCase {
  /** Outer groups come first, joined by ` > `. Names may repeat. */
  name: string;
  status: 'passed' | 'failed' | 'skipped';
  /** It stands for a file or a package whose tests could not be loaded or built. */
  unloaded?: true;
}

export interface TestResults {
  /** Many runners name only their failures. */
  cases: TestCase[];
  /** How many tests passed or failed, by the runner's own summary; null where it gives none. */
  ran: number | null;
  /** How many failed and were skipped, by the same summary. */
  failed?: number;
  skipped?: number;
  /** What shows that the run left tests out, or that the names do not tell all. */
  stopped?: string;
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

/** Adds up the "3 passed", "1 failed" and "2 skipped" of summary lines. */
export function totalsOf(summaries: string[]): Omit<TestResults, 'cases'> {
  if (summaries.length === 0) return { ran: null };
  const count = (words: string): number =>
    sum(captures(summaries.join('\n'), new RegExp(`(\\d+) (?:${words})\\b`, 'g'))) ?? 0;
  const failed = count('failed|failing');
  return { ran: count('passed|passing') + failed, failed, skipped: count('skipped|pending|todo|ignored|xfailed') };
}

/** Failures by name, each once: runners repeat them in their summaries. */
export function failures(names: string[]): TestCase[] {
  return [...new Set(names)].map((name) => ({ name, status: 'failed' }));
}

/** The runner's own count, unless more are named: a file that cannot load is in no count. */
export function countOf(results: TestResults, status: 'failed' | 'skipped'): number {
  return Math.max(results[status] ?? 0, namesOf(results, status).length);
}

export function countPassed(results: TestResults): number {
  const { ran, failed = namesOf(results, 'failed').length } = results;
  return ran === null ? namesOf(results, 'passed').length : Math.max(0, ran - failed);
}

export function hasResults({ cases, ran, stopped }: TestResults): boolean {
  return cases.length > 0 || ran !== null || stopped !== undefined;
}

/** Holds the names against the runner's totals. A failure with no name could be any test. */
export function checked(results: TestResults): TestResults {
  const { failed = 0, stopped } = results;
  const named = namesOf(results, 'failed').length;
  if (stopped || named >= failed) return results;
  return { ...results, stopped: `the runner counts ${failed} failed, and its output names ${named}` };
}

/** The same tests, named after their package. */
export function within(label: string, results: TestResults): TestResults {
  if (label === '') return results;
  return { ...results, cases: results.cases.map((test) => ({ ...test, name: `${label} > ${test.name}` })) };
}

export function merge(parts: TestResults[]): TestResults {
  const stopped = parts.find((part) => part.stopped)?.stopped;
  const named = { cases: parts.flatMap(({ cases }) => cases), ran: null, ...(stopped && { stopped }) };
  if (parts.every(({ ran }) => ran === null)) return named;
  const total = (count: (part: TestResults) => number): number => sum(parts.map(count)) ?? 0;
  const failed = total((part) => countOf(part, 'failed'));
  return { ...named, ran: total(countPassed) + failed, failed, skipped: total((part) => countOf(part, 'skipped')) };
}

/** Adds up each summary's first group, and the failed and skipped tests that the same line counts among them. */
export function totalsBy(
  output: string,
  summary: RegExp,
  counts: { failed: RegExp; skipped: RegExp },
): Omit<TestResults, 'cases'> {
  const lines = [...output.matchAll(summary)];
  const all = sum(lines.map(([, total = '']) => total));
  if (all === null) return { ran: null };
  const count = (pattern: RegExp): number => sum(lines.flatMap(([line]) => captures(line, pattern))) ?? 0;
  const skipped = count(counts.skipped);
  return { ran: all - skipped, failed: count(counts.failed), skipped };
}
