import { join } from 'node:path';
import { shellQuote } from '../../../text/shell-quote.ts';
import { allBut, foldersBeside, listFolder } from '../build-folders.ts';
import { type Ecosystem, workspaceRoot } from '../ecosystem.ts';
import { functionsOf } from '../suite/narrowing.ts';
import { captures, failures, NO_RESULTS, type TestResults, totalsBy } from '../suite/results.ts';
import { readJunit, type SuiteRules } from '../suite/rules.ts';
import { proxyOptions } from './jvm.ts';
import { mavenPackages } from './maven-packages.ts';
import { readSettingsXml, signIn } from './maven-settings.ts';

/** Surefire. The lines of single classes go on with a time, so only each module's total matches. */
function parseMaven(output: string): TestResults {
  const summary = /^(?:\[\w+\] )?Tests run: (\d+), Failures: \d+, Errors: \d+, Skipped: \d+(?:, Flakes: \d+)?$/gm;
  const totals = totalsBy(output, summary, { failed: /(?:Failures|Errors): (\d+)/g, skipped: /Skipped: (\d+)/g });
  if (totals.ran === null) return NO_RESULTS;
  const failed = /^(?:\[ERROR\] )?(?!Tests run:)(\S.*?) +(?:-- )?Time elapsed: .*<<< (?:FAILURE|ERROR)!$/gm;
  return { cases: failures(captures(output, failed)), ...totals };
}

const suite: SuiteRules = {
  programs: ['mvn', 'mvnw'],
  runners: [
    {
      program: '*/mvn|*/mvnw',
      unless: '* deploy *|* release:*',
      drop: '-ff|--fail-fast|-D*skipAfterFailureCount=*',
      // `--fail-at-end` alone leaves out every module that depends on one with a failing test.
      add: '--fail-at-end -Dmaven.test.failure.ignore=true -Dsurefire.skipAfterFailureCount=0',
    },
  ],
  reports: [
    {
      name: 'surefire',
      inTree: { manifest: /(?:^|\/)pom\.xml$/, glob: '**/target/{surefire,failsafe}-reports/TEST-*.xml' },
      parse: readJunit,
      replaces: [parseMaven],
    },
  ],
  stopped: [/(?<=\[INFO\] )\S.* \.* ?SKIPPED$/, /The forked VM terminated without properly saying goodbye/],
  stopSettings: [[/(?:^|\/)pom\.xml$/, /<skipAfterFailureCount>\s*[1-9]\d*/]],
  narrowings: [
    {
      runner: /\bmvnw?\b/,
      select: (tests) => [`-Dtest=*#${functionsOf(tests).join('+')}`, '-Dsurefire.failIfNoSpecifiedTests=false'],
    },
  ],
  knownRunner: /\bmvnw?\b/,
  ignoredFailure:
    /\[ERROR\] .*(?:There (?:are|were) test failures|There was a timeout|forked VM terminated|Tests run: .*(?:Failures|Errors): [1-9])/,
};

const USE_PROXY = '-Daether.connector.http.useSystemProperties=true';

/**
 * Surefire fetches its provider only once it has test classes to run, so this compiles them and asks for a method that
 * none has. It removes what it built, which lets the install serve other commits.
 */
const FETCH =
  "mvn --batch-mode --fail-never clean test '-Dtest=*Test*#none' -DfailIfNoTests=false -Dsurefire.failIfNoSpecifiedTests=false";
const REMOVE_TARGETS = "-type d -name target -prune -exec test -f {}/../pom.xml ';' -exec rm -rf {} +";

/** The version that is a child of `<project>`. It stays where a dependency or a plugin may go by it. */
function withoutOwnVersion(pom: string): string {
  if (/<(version|.*[.-]version)>[^<]*\$\{(project\.|pom\.)?version\}/.test(pom)) return pom;
  let depth = 0;
  const tokens = /<!--.*?-->|<!\[CDATA\[.*?\]\]>|<version>[^<]*<\/version>|<\/?\w[^>]*>/gs;
  return pom.replace(tokens, (tag) => {
    if (tag.startsWith('<version>') && tag.endsWith('</version>')) return depth === 1 ? '' : tag;
    if (!tag.startsWith('<!') && !tag.endsWith('/>')) depth += tag.startsWith('</') ? -1 : 1;
    return tag;
  });
}

const REPOSITORY = '.m2/repository';

/** The folders of the artifacts that `mvn install` put in the local repository. */
async function installedLocally(home: string, folder = REPOSITORY): Promise<string[]> {
  const { files, folders } = await listFolder(join(home, folder));
  if (files.includes('maven-metadata-local.xml')) return [folder];
  return (await Promise.all(folders.map((name) => installedLocally(home, join(folder, name))))).flat();
}

const setUp: Ecosystem['setUp'] = async (folder) => {
  if (!folder.has('pom.xml')) return null;
  const root = await workspaceRoot({ ...folder, above: folder.above.toReversed() }, 'pom.xml', /<module>/);
  // A module's siblings are in no repository, so they are built with it.
  const reactor = root ? ` --file ${root.up}/pom.xml --projects ${shellQuote(root.down)} --also-make` : '';
  return {
    setup: `${FETCH}${reactor} && find ${root?.up ?? '.'} ${REMOVE_TARGETS}`,
    adapt: (test) => test.replace(/^mvn .*/, (line) => line + reactor),
  };
};

export const maven: Ecosystem = {
  name: 'Maven',
  packages: mavenPackages,
  platform: 'JVM',
  files: { compilerManifest: ['pom.xml'], manifest: ['pom.xml'], setUpInput: ['.mvn/'], buildConfig: ['pom.xml'] },
  setUp,
  tests: [['pom.xml', /^/, 'mvn --batch-mode --offline test']],
  // Other goals need plugins that set-up has not fetched.
  fromCi: [[/^(?:\.\/)?mvnw? .*/, '']],
  commands: { taskRunner: /mvnw?/, selectsTests: /-Dtest|-Dit\.test/ },
  code: { testSetting: /skipTests|test\.skip|testFailure/ },
  output: {
    noTestRan:
      /^(?:\[\w+\] )?(?:No tests to run\.|Tests are skipped\.|Tests run: (?<all>\d+), Failures: 0, Errors: 0, Skipped: \k<all>$)/,
    someTestRan: /Tests run: (?<run>[1-9]\d*), Failures: \d+, Errors: \d+, Skipped: (?!\k<run>\b)/,
    boilerplate:
      /^\[INFO\]|^\[ERROR\] *(?:$|-> \[Help|\[Help|To see the full|Re-run Maven|For more information|After correcting| mvn <args>)/,
  },
  testParsers: [parseMaven],
  suite,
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
    readSettings: readSettingsXml,
    signIn,
    flagVariables: ['MAVEN_OPTS'],
    localFlags: /-Dmaven\.repo\.local=\S+/,
    // Java takes the home from the password file, not from HOME.
    // A run of Maven is too short for Java's optimising compiler to pay. Tests have a process of their own.
    variables: (home) => ({ MAVEN_OPTS: `-Duser.home=${home} -XX:TieredStopAtLevel=1` }),
    proxyVariables: (proxy, env) => ({ MAVEN_OPTS: [env.MAVEN_OPTS, ...proxyOptions(proxy), USE_PROXY].join(' ') }),
  },
  cache: {
    programs: ['mvn'],
    installedPart: { 'pom.xml': withoutOwnVersion },
    downloads: [REPOSITORY, '.m2/wrapper'],
    builtAmongDownloads: installedLocally,
    holdsSourceCopy: async (_, home) => (await installedLocally(home)).length > 0,
    ignoredFailure: /Build failures were ignored/,
    builds: {
      outputs: foldersBeside(['pom.xml'], ['target']),
      // Maven leaves what it made of a deleted file, and does not rebuild for a change of settings.
      spoiledBy: ({ path, removed }) => removed || /(^|\/)(pom\.xml|lombok\.config|\.mvn\/.*)$/.test(path),
      failed: /COMPILATION ERROR/,
      results: allBut(/^((test-)?classes|maven-status|generated-.*)$/),
    },
  },
};
