import { shellQuote } from '../../../text/shell-quote.ts';
import { type Ecosystem, workspaceRoot } from '../ecosystem.ts';
import { captures, failures, NO_RESULTS, ranBy, type TestResults } from '../suite/results.ts';
import { proxyOptions } from './jvm.ts';

/** Surefire. The lines of single classes go on with a time, so only each module's total matches. */
function parseMaven(output: string): TestResults {
  const summary = /^(?:\[\w+\] )?Tests run: (\d+), Failures: \d+, Errors: \d+, Skipped: \d+(?:, Flakes: \d+)?$/gm;
  const ran = ranBy(output, summary, /Skipped: (\d+)/g);
  if (ran === null) return NO_RESULTS;
  const failed = /^(?:\[ERROR\] )?(?!Tests run:)(\S.*?) +(?:-- )?Time elapsed: .*<<< (?:FAILURE|ERROR)!$/gm;
  return { cases: failures(captures(output, failed)), ran };
}

const USE_PROXY = '-Daether.connector.http.useSystemProperties=true';

const setUp: Ecosystem['setUp'] = async (folder) => {
  if (!folder.has('pom.xml')) return null;
  const root = await workspaceRoot({ ...folder, above: folder.above.toReversed() }, 'pom.xml', /<module>/);
  // A module's siblings are in no repository, so they are built with it.
  const reactor = root ? ` --file ${root.up}/pom.xml --projects ${shellQuote(root.down)} --also-make` : '';
  // The test runner is fetched only when a test runs, and the tests have no network.
  return {
    setup: `mvn --batch-mode --fail-never test${reactor}`,
    adapt: (test) => test.replace(/^mvn .*/, (line) => line + reactor),
  };
};

export const maven: Ecosystem = {
  name: 'Maven',
  files: { manifest: ['pom.xml'], buildConfig: ['pom.xml'] },
  setUp,
  tests: [['pom.xml', /^/, 'mvn --batch-mode --offline test']],
  commands: { taskRunner: /mvnw?/ },
  code: { testSetting: /skipTests|test\.skip|testFailure/ },
  output: {
    noTestRan:
      /^(?:\[\w+\] )?(?:No tests to run\.|Tests are skipped\.|Tests run: (?<all>\d+), Failures: 0, Errors: 0, Skipped: \k<all>$)/,
    someTestRan: /Tests run: (?<run>[1-9]\d*), Failures: \d+, Errors: \d+, Skipped: (?!\k<run>\b)/,
    boilerplate:
      /^\[INFO\]|^\[ERROR\] *(?:$|-> \[Help|\[Help|To see the full|Re-run Maven|For more information|After correcting| mvn <args>)/,
  },
  testParsers: [parseMaven],
  breakage: [
    ['a compile error', /^.*COMPILATION ERROR.*$/m],
    ['finding no tests', /^.*No tests (matching pattern|were executed).*$/m],
  ],
  missing: [
    ['manifest', /there is no (?<name>POM) in this directory/],
    ['tests', /No tests matching pattern "(?<name>[^"]+)"/],
    ['package', /in offline mode and the artifact (?<name>\S+) has not been downloaded/],
  ],
  sandbox: {
    hosts: ['repo.maven.apache.org', 'repo1.maven.org'],
    // Java takes the home from the password file, not from HOME.
    variables: (home) => ({ MAVEN_OPTS: `-Duser.home=${home}` }),
    proxyVariables: (proxy, env) => ({ MAVEN_OPTS: [env.MAVEN_OPTS, ...proxyOptions(proxy), USE_PROXY].join(' ') }),
  },
};
