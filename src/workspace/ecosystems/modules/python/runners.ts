import {
  captures,
  failures,
  NO_RESULTS,
  passedOrFailed,
  sum,
  type TestCase,
  type TestResults,
} from '../../suite/results.ts';

const PYTEST_ID = String.raw`[^\s:]+\.\w+(?:::[^\s[]+(?:\[.*?\])?)?`;

function passes(names: string[]): TestCase[] {
  return [...new Set(names)].map((name) => ({ name, status: 'passed' }));
}

/** Passing tests are named only with `-v` or `-rA`; failures also with `-q`. */
export function parsePytest(output: string): TestResults {
  const summary = /^(?:=+ )?((?:\d+ [a-z ]+(?:, )?)+|no tests ran) in [\d.]+ ?s(?:econds)?\b.*$/gm;
  const ran = passedOrFailed(captures(output, summary));
  const named = (status: string): string[] =>
    [
      ...captures(output, new RegExp(`^(?:${status}) (${PYTEST_ID})(?: - .*)?$`, 'gm')),
      ...captures(output, new RegExp(String.raw`^(${PYTEST_ID}) (?:${status})\b`, 'gm')),
    ].map((id) => id.replaceAll('::', ' > '));
  if (ran === null && !output.includes(' test session starts ')) return NO_RESULTS;
  return { cases: [...passes(named('PASSED')), ...failures(named('FAILED|ERROR'))], ran };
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
  return { cases: [...passed, ...failed], ran: total - excused };
}
