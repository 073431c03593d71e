import { isRecord } from '../../../text/is-record.ts';
import type { TestCase, TestResults } from './results.ts';

/** Null for text that is no JSON object, such as a report that a crash cut short. */
export function recordIn(json: string): Record<string, unknown> | null {
  try {
    const value = JSON.parse(json);
    return isRecord(value) ? value : null;
  } catch {
    return null;
  }
}

export function recordsOf(list: unknown): Record<string, unknown>[] {
  return Array.isArray(list) ? list.filter(isRecord) : [];
}

export function statusOf(word: unknown): TestCase['status'] {
  return word === 'passed' || word === 'failed' ? word : 'skipped';
}

/** What warroom's own reporters write: a line of JSON for each test, and at the end one with the number `left` out. */
export function parseCaseLines(text: string): TestResults {
  const lines = recordsOf(text.split('\n').map(recordIn));
  const cases = lines.flatMap(({ name, status, unloaded }): TestCase[] =>
    typeof name === 'string' ? [{ name, status: statusOf(status), ...(unloaded === true && { unloaded }) }] : [],
  );
  const left = lines.findLast((line) => 'left' in line)?.left;
  if (left === 0) return { cases, ran: null };
  const stopped =
    typeof left === 'number' ? `${left} of its tests did not run` : 'the runner died before its last test';
  return { cases, ran: null, stopped };
}
