import { stripVTControlCharacters } from 'node:util';
import { type TestRef, titleOfTest } from '../../domain/failing-tests.ts';
import { excerpt } from '../../domain/text.ts';
import type { SuiteRun } from '../compare-tests.ts';
import { withoutParameters } from './test-status.ts';

/** What runners put after a title: a time, the test's class, a rule, a colon. */
const DECORATION = /(?: \([^()]*\)| stdout| [-_=]{3,}| \[ .* \]|:)+$/;
/** Starts the totals or the coverage, which are no test's own. */
const RULE = /^(?:={3,} .* ={3,}|1\.\.\d+)$/;
const LONGEST_HEADING = 500;
const SHOWN = { tests: 10, linesAfterTitle: 25, lines: 500 };

/** The title with which a line ends, if that is one of `titles`. */
function headingOf(line: string, titles: Set<string>): string | undefined {
  if (line.length > LONGEST_HEADING || /^\s*at /.test(line)) return undefined;
  const bare = line.trimEnd().replace(DECORATION, '');
  for (const text of [line.trimEnd(), bare, withoutParameters(bare)]) {
    const starts = [0, ...[...text.matchAll(/[\s.:]/g)].map(({ index }) => index + 1)];
    const title = starts.map((start) => text.slice(start)).find((end) => titles.has(end));
    if (title) return title;
  }
  return undefined;
}

/**
 * Returns what a run printed about each test: from each line that names it, up to one that names another.
 * Where no line does, that is all of the output.
 */
export function outputByTest({ run, results }: SuiteRun): (test: TestRef) => string {
  const output = stripVTControlCharacters(run.output);
  const titles = new Set(results.cases.map(({ name }) => titleOfTest(withoutParameters(name))));
  const sections: { title: string; lines: string[] }[] = [];
  for (const line of output.split(/\r?\n/)) {
    const title = RULE.test(line) ? '' : headingOf(line, titles);
    if (title !== undefined) sections.push({ title, lines: [] });
    sections.at(-1)?.lines.push(line);
  }
  return ({ name, unloaded }) => {
    const own = titleOfTest(name);
    const lines = sections.filter(({ title }) => title === own || title.startsWith(`${own}/`)).flatMap((s) => s.lines);
    // A compiler's errors come before the line that names their package.
    return unloaded || lines.length === 0 ? output : lines.join('\n');
  };
}

/** Like `excerpt`, but where the cut would take what was printed about a `failed` test, that gets half of the room. */
export function excerptWithFailures(output: string, failed: string[], limit: number): string {
  if (output.length <= limit || failed.length === 0) return excerpt(output, limit);
  const wanted = failed.slice(0, SHOWN.tests).map((name) => titleOfTest(withoutParameters(name)));
  const titles = new Set(wanted);
  const lines = output.split('\n');
  const kept = new Set<number>();
  for (const [at, line] of lines.entries()) {
    if (kept.size >= SHOWN.lines) break;
    if (!wanted.some((title) => line.includes(title)) || !headingOf(line, titles)) continue;
    for (let next = at; next <= at + SHOWN.linesAfterTitle && next < lines.length; next++) kept.add(next);
  }
  const plain = excerpt(output, limit);
  if ([...kept].every((at) => plain.includes(lines[at] ?? ''))) return plain;
  const failures = [...kept].map((at) => (kept.has(at - 1) ? lines[at] : `[…]\n${lines[at]}`)).join('\n');
  const end = output.slice(-limit / 4).replace(/^.*\n/, '');
  const start = output.slice(0, limit / 4 - 10).replace(/\n.*$/, '');
  return [start, excerpt(failures, limit / 2), '[…]', end].join('\n');
}
