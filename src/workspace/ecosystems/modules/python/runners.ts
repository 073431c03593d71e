import { captures, failures, NO_RESULTS, sum, type TestCase, type TestResults, totalsOf } from '../../suite/results.ts';

const PYTEST_ID = String.raw`[^\s:]+\.\w+(?:::[^\s[]+(?:\[.*?\])?)?`;

function passes(names: string[]): TestCase[] {
  return [...new Set(names)].map((name) => ({ name, status: 'passed' }));
}

/** Passing tests are named only with `-v` or `-rA`; failures also with `-q`. */
export function parsePytest(output: string): TestResults {
  const summary = /^(?:=+ )?((?:\d+ [a-z ]+(?:, )?)+|no tests ran) in [\d.]+ ?s(?:econds)?\b.*$/gm;
  const totals = totalsOf(captures(output, summary));
  const named = (status: string): string[] =>
    [
      ...captures(output, new RegExp(`^(?:${status}) (${PYTEST_ID})(?: - .*)?$`, 'gm')),
      ...captures(output, new RegExp(String.raw`^(${PYTEST_ID}) (?:${status})\b`, 'gm')),
    ].map((id) => id.replaceAll('::', ' > '));
  if (totals.ran === null && !output.includes(' test session starts ')) return NO_RESULTS;
  const failed = failures(named('FAILED|ERROR')).map(
    (test): TestCase => (test.name.includes(' > ') ? test : { ...test, unloaded: true }),
  );
  const cases = [...passes(named('PASSED')), ...failed];
  return { cases, ...totals, ...(totals.ran === null && { stopped: 'the runner printed no totals' }) };
}

export function parseUnittest(output: string): TestResults {
  const total = sum(captures(output, /^Ran (\d+) tests? in [\d.]+s$/gm));
  if (total === null) return NO_RESULTS;
  const verdicts = captures(output, /^(?:OK|FAILED) \((.*)\)$/gm).join();
  const excused = sum(captures(verdicts, /(?:skipped|expected failures)=(\d+)/g)) ?? 0;
  // From Python 3.11 on, the brackets repeat the method's name.
  const named = (pattern: RegExp): string[] =>
    [...output.matchAll(pattern)].map(
      ([, test, owner = '', subtest = '']) => `${owner.replace(new RegExp(`\\.${test}$`), '')} > ${test}${subtest}`,
    );
  const passed = passes(named(/^(\w+) \(([\w.]+)\) \.\.\. ok$/gm));
  const failed = failures(named(/^(?:FAIL|ERROR): ([\w.]+) \(([\w.]+)\)( .*)?$/gm));
  const cases = [...passed, ...failed].map((test): TestCase => {
    const module = /^unittest\.loader\._FailedTest.* > (.*)/.exec(test.name)?.[1];
    return module ? { name: module, status: 'failed', unloaded: true } : test;
  });
  const counted = sum(captures(verdicts, /(?<!expected )(?:failures|errors)=(\d+)/g)) ?? 0;
  return { cases, ran: total - excused, failed: counted, skipped: excused };
}
