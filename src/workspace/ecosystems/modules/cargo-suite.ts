import { titlesOf } from '../suite/narrowing.ts';
import {
  captures,
  failures,
  merge,
  NO_RESULTS,
  type TestCase,
  type TestResults,
  totalsOf,
  within,
} from '../suite/results.ts';
import type { SuiteRules } from '../suite/rules.ts';

const STATUS: Record<string, TestCase['status']> = { ok: 'passed', FAILED: 'failed' };

const TARGET = /^ +(?:Running (?:unittests )?\S+ \(.*?([\w-]+?)(?:-[\da-f]{16})?(?:\.exe)?\)|(Doc-tests \S+))$/m;

function parseTarget(output: string): TestResults {
  const named = [...output.matchAll(/^test (.+?) \.\.\. (ok|FAILED|ignored)\b/gm)];
  // A quiet run names only failures, and a test's own output may stand between its name and its result.
  const listed = captures(output, /^failures:\n((?: {4}.+\n)+)/gm).flatMap((list) => captures(list, /^ {4}(.+)/gm));
  const results = [
    ...named.map(([, name = '', result = '']) => ({ name, result })),
    ...listed.filter((name) => !named.some(([, other]) => other === name)).map((name) => ({ name, result: 'FAILED' })),
  ];
  const cases = results.map(
    ({ name, result }): TestCase => ({
      // A doc test is named by its line, which any edit above it moves.
      name: name.replace(/ \(line \d+\)/, '').replaceAll('::', ' > '),
      status: STATUS[result] ?? 'skipped',
    }),
  );
  const summaries = captures(output, /^test result: (.*)$/gm);
  const died = captures(output, /^running (\d+) tests?$/gm).length > summaries.length;
  return { cases, ...totalsOf(summaries), ...(died && { stopped: 'a test program died before its last test' }) };
}

export function parseCargo(output: string): TestResults {
  const sections = output.split(/^(?= +(?:Running|Doc-tests) )/m);
  const label = (section: string): string => TARGET.exec(section)?.slice(1).find(Boolean) ?? '';
  const results = merge(sections.map((section) => within(label(section), parseTarget(section))));
  // Only a run that went on lists the failed targets at its end.
  const gaveUp = /^error: (?:doc)?test failed, to rerun/m.test(output) && !/^error: \d+ targets? failed/m.test(output);
  return gaveUp ? { ...results, stopped: 'cargo ended at the first target that failed' } : results;
}

export function parseNextest(output: string): TestResults {
  const totals = totalsOf(captures(output, /^ +Summary \[.*\] [\d/]+ tests? run: (.*)$/gm));
  if (totals.ran === null) return NO_RESULTS;
  const named = (words: string): string[] =>
    captures(output, new RegExp(String.raw`^ +(?:${words}) \[.*?\] (?:\(.*?\) )?(.+)$`, 'gm')).map((name) =>
      name.replace(/ |::/g, ' > '),
    );
  const passed = named('PASS').map((name): TestCase => ({ name, status: 'passed' }));
  return { cases: [...passed, ...failures(named('FAIL|SIG[A-Z]+|TIMEOUT'))], ...totals };
}

export const cargoSuite: SuiteRules = {
  programs: ['cargo'],
  runners: [
    { program: '*/cargo', when: '* nextest run *', drop: '--*fail-fast|--max-fail*', add: '--no-fail-fast' },
    { program: '*/cargo', when: ' test *| t *| [+-]* test *', drop: '--*fail-fast', add: '--no-fail-fast' },
  ],
  stopped: [/\d+\/\d+ tests? w(?:as|ere) not run.*/],
  narrowings: [
    {
      runner: /\bcargo (?:\+\S+ )?(?:test|nextest run)\b/,
      select: (tests, words) => [...(words.includes('--') ? [] : ['--']), ...titlesOf(tests)],
    },
  ],
  knownRunner: /\bcargo .*\b(?:test|nextest)\b/,
};
