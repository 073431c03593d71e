// What is said of an incident that started from the tests.
import type { CaseFile } from '../domain/case-file.ts';
import { otherCausesOf, type TestRef, titleOfTest } from '../domain/failing-tests.ts';
import { plural, truncate } from '../domain/text.ts';
import { bullets, code, inline, paragraphs, titled } from './markdown.ts';

const AGAIN = 'run `warroom investigate --from-tests` again';
const LISTED = 10;

/** The next step where no test was found broken; else null. */
export function afterTests({ incident, tests }: CaseFile): string | null {
  if (tests?.outcome === 'cannot-run') return `The tests cannot run. ${tests.remedy} Then ${AGAIN}.`;
  if (tests?.outcome === 'flaky') {
    const title = truncate(titleOfTest(tests.flaky[0]?.name ?? ''), 100);
    return `No test is broken, but "${title}" is flaky: to have it looked into, run \`warroom investigate\` with a complaint that says so, and \`${tests.command}\` as \`--repro\`.`;
  }
  if (tests?.outcome !== 'green') return null;
  return incident.via === 'build'
    ? "The tests pass here, so read the job's log in the document: another step failed, a test is flaky, or CI runs other tests than the project's `test`."
    : 'Nothing: the tests pass. If you saw them fail, commit your changes, or name the revision with `--rev` and the command with `--test`.';
}

/** A sentence to follow the next step, if the suite will still be red. */
export function whatStaysRed({ tests }: CaseFile): string | null {
  const count = otherCausesOf(tests).flatMap((cause) => cause.tests).length;
  if (count === 0) return null;
  return `The document lists ${plural(count, 'failing test')} with another cause: once this one is mended, ${AGAIN}.`;
}

export function testNames(tests: TestRef[]): string {
  const names = tests.slice(0, LISTED).map(({ name }) => code(truncate(name, 200)));
  return names.join(', ') + (tests.length > LISTED ? ` and ${tests.length - LISTED} more` : '');
}

export function otherFailures({ tests }: CaseFile): string {
  if (tests?.outcome !== 'broken') return '';
  const causes = otherCausesOf(tests).map((cause) => `${testNames(cause.tests)}: ${code(truncate(cause.line, 200))}`);
  const flaky = tests.flaky.map(
    (test) => `${testNames([test])} ${inline(`failed ${test.failures} of ${test.runs} runs`)}`,
  );
  return paragraphs(
    titled('Failing for another cause, and left alone:', bullets(causes.slice(0, LISTED))),
    titled('Flaky, and left alone:', bullets(flaky.slice(0, LISTED))),
  );
}
