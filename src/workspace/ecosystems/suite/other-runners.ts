import { captures, failures, NO_RESULTS, sum, type TestCase, type TestResults } from './results.ts';

const STATUS: Record<string, TestCase['status']> = { PASS: 'passed', ok: 'passed', FAIL: 'failed', FAILED: 'failed' };

/** A package's line follows its tests, and stands in for them where they are not named. */
export function parseGo(output: string): TestResults {
  const cases: TestCase[] = [];
  let pending: TestCase[] = [];
  for (const line of output.split('\n')) {
    const [, result = '', test] = /^ *--- (PASS|FAIL|SKIP): (\S+) \([\d.]+s\)$/.exec(line) ?? [];
    if (test) pending.push({ name: test, status: STATUS[result] ?? 'skipped' });
    const [, verdict = '', path] = /^(ok|FAIL) *\t(\S+)/.exec(line) ?? [];
    if (!path) continue;
    for (const { name, status } of pending) cases.push({ name: `${path} > ${name}`, status });
    const explained = pending.some(({ status }) => status === STATUS[verdict]);
    if (!explained) cases.push({ name: path, status: STATUS[verdict] ?? 'failed' });
    pending = [];
  }
  return { cases, ran: null };
}

export function parseCargo(output: string): TestResults {
  const cases = [...output.matchAll(/^test (.+?) \.\.\. (ok|FAILED|ignored)\b/gm)].map(
    ([, name = '', result = '']): TestCase => ({
      // A doc test is named by its line, which any edit above it moves.
      name: name.replace(/ \(line \d+\)/, '').replaceAll('::', ' > '),
      status: STATUS[result] ?? 'skipped',
    }),
  );
  return { cases, ran: null };
}

/** Adds up each summary's first group, less the skipped tests that the same line counts. */
function ranBy(output: string, summary: RegExp, skipped: RegExp): number | null {
  return sum([...output.matchAll(summary)].map(([line, total]) => Number(total) - (sum(captures(line, skipped)) ?? 0)));
}

export function parseRspec(output: string): TestResults {
  const ran = ranBy(output, /^(\d+) examples?, \d+ failures?.*$/gm, /(\d+) pending/g);
  if (ran === null) return NO_RESULTS;
  return { cases: failures(captures(output, /^rspec \S+ # (.+)$/gm)), ran };
}

export function parseExUnit(output: string): TestResults {
  const summary = /^(?:\d+ (?:doctests?|propert\w+), )*(\d+) tests?, \d+ failures?.*$/gm;
  const ran = ranBy(output, summary, /(\d+) (?:skipped|excluded)/g);
  if (ran === null) return NO_RESULTS;
  const failed = [...output.matchAll(/^ +\d+\) (?:test|doctest|property) (.+) \(([\w.]+)\)$/gm)];
  return { cases: failures(failed.map(([, test, module]) => `${module} > ${test}`)), ran };
}

/** Surefire. The lines of single classes go on with a time, so only each module's total matches. */
export function parseMaven(output: string): TestResults {
  const summary = /^(?:\[\w+\] )?Tests run: (\d+), Failures: \d+, Errors: \d+, Skipped: \d+(?:, Flakes: \d+)?$/gm;
  const ran = ranBy(output, summary, /Skipped: (\d+)/g);
  if (ran === null) return NO_RESULTS;
  const failed = /^(?:\[ERROR\] )?(?!Tests run:)(\S.*?) +(?:-- )?Time elapsed: .*<<< (?:FAILURE|ERROR)!$/gm;
  return { cases: failures(captures(output, failed)), ran };
}
