/** A test by the name that its runner gives it, without the parameters of its cases. */
export interface TestRef {
  name: string;
  /** It stands for a file or a package whose tests could not be loaded or built. */
  unloaded?: true;
}

/** Tests that seem to fail for one reason. */
export interface Cause {
  /** Empty if the runner names no failing test. */
  tests: TestRef[];
  /** The telling line of their output. */
  line: string;
}

export interface FlakyTest {
  name: string;
  failures: number;
  runs: number;
}

/** What the project's tests did on the base, for an incident that starts from them. */
export type TestSurvey =
  | { outcome: 'green'; summary: string }
  | { outcome: 'cannot-run'; summary: string; remedy: string; output: string; setUpFailed?: true }
  | { outcome: 'flaky'; summary: string; flaky: FlakyTest[]; command: string }
  | {
      outcome: 'broken';
      summary: string;
      /** The incident is about the first. */
      causes: [Cause, ...Cause[]];
      flaky: FlakyTest[];
      /** Narrowed to the first cause's tests, where that works. */
      command: string;
      /** Those tests in words, with their output. */
      complaint: string;
      /** Tests of other causes that the culprit's reversal mends as well. */
      alsoMended?: string[];
    };

/** The complaint until the tests have run. */
export const FAILING_TESTS = 'Failing tests';

export function otherCausesOf(survey: TestSurvey | null | undefined): Cause[] {
  if (survey?.outcome !== 'broken') return [];
  return survey.causes
    .slice(1)
    .map((cause) => ({ ...cause, tests: cause.tests.filter(({ name }) => !survey.alsoMended?.includes(name)) }))
    .filter(({ tests }) => tests.length > 0);
}

export function titleOfTest(name: string): string {
  return name.split(' > ').at(-1) ?? name;
}
