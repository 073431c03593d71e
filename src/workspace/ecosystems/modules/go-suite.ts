import { recordIn } from '../suite/case-lines.ts';
import { functionsOf, oneOf } from '../suite/narrowing.ts';
import { captures, type TestCase, type TestResults } from '../suite/results.ts';
import type { SuiteRules } from '../suite/rules.ts';

const STATUS: Record<string, TestCase['status']> = { PASS: 'passed', ok: 'passed', FAIL: 'failed' };

/** A package's line follows its tests, and stands in for them where they are not named. */
export function parseGo(output: string): TestResults {
  const cases: TestCase[] = [];
  let pending: TestCase[] = [];
  let closed = false;
  let stopped: string | undefined;
  for (const line of output.split('\n')) {
    const [, result = '', test] = /--- (PASS|FAIL|SKIP): (\S+) \([\d.]+s\)$/.exec(line) ?? [];
    if (test) pending.push({ name: test, status: STATUS[result] ?? 'skipped' });
    // A test program that gets to its end prints one of these.
    closed ||= line === 'FAIL' || line === 'PASS';
    if (line.startsWith('=== RUN') || line.startsWith('panic: ')) closed = false;
    const [, verdict = '', path] = /^(ok|FAIL) *\t(\S+)/.exec(line) ?? [];
    if (!path) continue;
    for (const { name, status } of pending) cases.push({ name: `${path} > ${name}`, status });
    const explained = pending.some(({ status }) => status === STATUS[verdict]);
    const unloaded = /\[(?:build|setup) failed\]$/.test(line);
    if (!explained) cases.push({ name: path, status: STATUS[verdict] ?? 'failed', ...(unloaded && { unloaded }) });
    if (verdict === 'FAIL' && !closed && !unloaded) stopped = `the tests of ${path} crashed before their end`;
    pending = [];
    closed = false;
  }
  return { cases, ran: null, ...(stopped && { stopped }) };
}

/** The events of `go test -json`, in which packages interleave, as the text of one package after another. */
function decodeEvents(output: string): string {
  if (!output.includes('"Action":"output"')) return output;
  const packages = new Map<unknown, string>();
  for (const line of output.split('\n')) {
    const event = line.startsWith('{') ? recordIn(line) : null;
    packages.set(event?.Package, (packages.get(event?.Package) ?? '') + (event ? (event.Output ?? '') : `${line}\n`));
  }
  return [...packages.values()].join('');
}

function panickedTests(output: string): string[] {
  return captures(decodeEvents(output), /^--- FAIL: (\w+) .*\n(?: .*\n)*panic: /gm);
}

export const goSuite: SuiteRules = {
  programs: ['go'],
  runners: [
    {
      program: '*/go',
      when: ' test *',
      unless: ' test -C*',
      drop: '-failfast|--failfast|-failfast=*|-test.failfast',
      add: '-v -failfast=false',
      after: 'test',
    },
  ],
  narrowings: [{ runner: /\bgo test\b/, select: (tests) => ['-run', `^(${oneOf(functionsOf(tests))})$`] }],
  knownRunner: /\bgo test\b|\bgotestsum\b/,
  pastCrashes: (outputs) =>
    panickedTests(outputs.at(-1) ?? '').length === 0
      ? null
      : { GOFLAGS: `-skip=^(${outputs.flatMap(panickedTests).join('|')})$` },
  decode: decodeEvents,
};
