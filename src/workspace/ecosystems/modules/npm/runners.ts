import { captures, failures, NO_RESULTS, sum, type TestCase, type TestResults, totalsOf } from '../../suite/results.ts';

/** `mark` follows the name of a file that could not load. */
function asUnloaded(test: TestCase, mark: RegExp): TestCase {
  return mark.test(test.name) ? { ...test, name: test.name.replace(mark, ''), unloaded: true } : test;
}

export function parseJest(output: string): TestResults {
  const totals = totalsOf(captures(output, /^Tests: +(.*\d+ total)$/gm));
  if (totals.ran === null) return NO_RESULTS;
  const names: string[] = [];
  let file = '';
  for (const line of output.split('\n')) {
    file = /^ ?(?:PASS|FAIL) +(.+?)(?: \([\d.]+ m?s.*\))?$/.exec(line)?.[1] ?? file;
    const title = /^ {2}● (?!Console$)(.+)$/.exec(line)?.[1];
    if (title) names.push(`${file} > ${title.replaceAll(' › ', ' > ')}`);
  }
  const cases = failures(names).map((test) => asUnloaded(test, / > Test suite failed to run$/));
  const partly = /^Test Suites: .* (\d+ of \d+) total$/m.exec(output.replace(/^Test Suites: .*skipped.*/gm, ''))?.[1];
  return { cases, ...totals, ...(partly && { stopped: `${partly} test files ran` }) };
}

export function parseVitest(output: string): TestResults {
  const totals = totalsOf(captures(output, /^ +Tests {2}(.*)$/gm));
  if (totals.ran === null) return NO_RESULTS;
  const cases = failures(captures(output, /^ FAIL {2}(.+)$/gm)).map((test) => asUnloaded(test, / \[ .* \]$/));
  // The number in brackets counts all that there are, whether or not they were reached.
  const short = [...output.matchAll(/^ +(?:Test Files|Tests) {2}(.*) \((\d+)\)$/gm)].find(
    ([, parts = '', all]) => (sum(captures(parts, /(\d+) /g)) ?? 0) < Number(all),
  );
  return { cases, ...totals, ...(short && { stopped: `its totals do not add up: "${short[0].trim()}"` }) };
}

export function parseMocha(output: string): TestResults {
  const totals = totalsOf(captures(output, /^ {2}(\d+ (?:passing \(.*\)|failing|pending))$/gm));
  if (totals.ran === null) return NO_RESULTS;
  // Only the list after the summary has whole titles: a group a line, up to the line that ends in a colon.
  const lists = output.split(/^ {2}\d+ failing$/m).slice(1);
  const titles = lists.flatMap((list) => captures(list, /^ {2}\d+\) ((?:.+\n)*?.+):$/gm));
  return { cases: failures(titles.map((title) => title.replace(/\n\s*/g, ' > '))), ...totals };
}

const SPEC_MARKS: Record<string, TestCase['status']> = { '✔': 'passed', '✖': 'failed' };

/** node:test's `spec` reporter, its default from Node 23 on. */
export function parseNodeSpec(output: string): TestResults {
  if (!/^ℹ tests \d+$/m.test(output)) return NO_RESULTS;
  const cases: TestCase[] = [];
  const groups: string[] = [];
  let inRecap = false;
  for (const line of output.split('\n')) {
    if (line === '✖ failing tests:' || line.startsWith('> ')) inRecap = line.startsWith('✖');
    const [, indent = '', mark = '', title, directive] =
      /^( *)([▶✔✖﹣⚠]) (.*?)(?: \([\d.]+ms\))?( # .*)?$/.exec(line) ?? [];
    if (title === undefined || inRecap) continue;
    groups.length = Math.min(groups.length, Math.floor(indent.length / 2));
    if (mark === '▶') groups.push(title);
    else cases.push({ name: [...groups, title].join(' > '), status: (!directive && SPEC_MARKS[mark]) || 'skipped' });
  }
  return { cases, ran: null };
}
