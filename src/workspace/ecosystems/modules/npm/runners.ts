import {
  captures,
  failures,
  NO_RESULTS,
  passedOrFailed,
  type TestCase,
  type TestResults,
} from '../../suite/results.ts';

export function parseJest(output: string): TestResults {
  const ran = passedOrFailed(captures(output, /^Tests: +(.*\d+ total)$/gm));
  if (ran === null) return NO_RESULTS;
  const names: string[] = [];
  let file = '';
  for (const line of output.split('\n')) {
    file = /^ ?(?:PASS|FAIL) +(.+?)(?: \([\d.]+ m?s.*\))?$/.exec(line)?.[1] ?? file;
    const title = /^ {2}● (?!Console$)(.+)$/.exec(line)?.[1];
    if (title) names.push(`${file} > ${title.replaceAll(' › ', ' > ')}`);
  }
  return { cases: failures(names), ran };
}

export function parseVitest(output: string): TestResults {
  const ran = passedOrFailed(captures(output, /^ +Tests {2}(.*)$/gm));
  if (ran === null) return NO_RESULTS;
  return { cases: failures(captures(output, /^ FAIL {2}(.+?)(?: \[ .* \])?$/gm)), ran };
}

export function parseMocha(output: string): TestResults {
  const ran = passedOrFailed(captures(output, /^ {2}(\d+ (?:passing \(.*\)|failing))$/gm));
  if (ran === null) return NO_RESULTS;
  // Only the list after the summary has whole titles: a group a line, up to the line that ends in a colon.
  const lists = output.split(/^ {2}\d+ failing$/m).slice(1);
  const titles = lists.flatMap((list) => captures(list, /^ {2}\d+\) ((?:.+\n)*?.+):$/gm));
  return { cases: failures(titles.map((title) => title.replace(/\n\s*/g, ' > '))), ran };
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
