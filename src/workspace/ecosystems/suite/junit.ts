import { Parser } from 'htmlparser2';
import type { TestCase, TestResults } from './results.ts';

/** A JUnit XML report. One that a crash cut short yields the tests that it got to. */
export function parseJunit(xml: string): TestResults {
  const cases: TestCase[] = [];
  const suites: string[] = [];
  let open: TestCase | null = null;
  const onopentag = (tag: string, { name = '', classname = '' }: Record<string, string>): void => {
    if (tag === 'testsuite') suites.push(name);
    if (tag === 'testcase') {
      open = { name: [...new Set([...suites, classname, name])].filter(Boolean).join(' > '), status: 'passed' };
      cases.push(open);
    }
    if (open && (tag === 'failure' || tag === 'error')) open.status = 'failed';
    if (open?.status === 'passed' && tag === 'skipped') open.status = 'skipped';
  };
  const onclosetag = (tag: string): void => {
    if (tag === 'testsuite') suites.pop();
    if (tag === 'testcase') open = null;
  };
  new Parser({ onopentag, onclosetag }, { xmlMode: true }).end(xml);
  return { cases, ran: null };
}
