import { basename, join } from 'node:path';
import { allBut, foldersBeside } from '../build-folders.ts';
import type { Ecosystem } from '../ecosystem.ts';
import { functionsOf } from '../suite/narrowing.ts';
import { readJunit, type SuiteRules } from '../suite/rules.ts';
import { gradlePackages } from './gradle-packages.ts';
import { proxyOptions } from './jvm.ts';

const MANIFESTS = ['build.gradle', 'build.gradle.kts', 'settings.gradle', 'settings.gradle.kts'];

const notCompiled = allBut(/^(classes|generated.*|resources|intermediates|kotlin|tmp)$/);

/** Gradle has no task that only fetches. This one resolves other people's modules, and must for each class path. */
const FETCH_TASK = [
  'allprojects { p -> p.tasks.register("fetchAll") { doLast {',
  'p.configurations.findAll { it.canBeResolved }.each { c -> c.incoming.artifactView {',
  'lenient = !(c.name ==~ /(?i)(test)?(compile|runtime)Classpath/);',
  'componentFilter { it instanceof ModuleComponentIdentifier } }.files.files } } } }',
].join(' ');

function fetchWith(wrapper: string): string {
  const script = '"$TMPDIR/fetch.gradle"';
  return `echo '${FETCH_TASK}' > ${script} && ${wrapper} --no-daemon -Dorg.gradle.configuration-cache=false -I ${script} fetchAll`;
}

const setUp: Ecosystem['setUp'] = async ({ has, above }) => {
  const isProject = has('build.gradle') || has('build.gradle.kts');
  const folder = has('gradlew') ? '.' : isProject && above.find((outer) => outer.has('gradlew'))?.up;
  if (!folder) return null;
  return { setup: fetchWith(`${folder}/gradlew`), test: `${folder}/gradlew --offline test` };
};

const BUILD_SCRIPT = /\.gradle(?:\.kts)?$/;

const suite: SuiteRules = {
  programs: ['gradle', 'gradlew'],
  runners: [{ program: '*/gradle|*/gradlew', drop: '--fail-fast|--continue', add: '--continue' }],
  reports: [
    {
      name: 'gradle',
      inTree: { manifest: BUILD_SCRIPT, glob: '**/build/test-results/**/TEST-*.xml' },
      parse: readJunit,
      replaces: [],
    },
  ],
  stopSettings: [[BUILD_SCRIPT, /\b(?:failFast *=? *|setFailFast\()true/]],
  narrowings: [
    {
      runner: /\bgradlew?\b.* \S*test$/,
      select: (tests) => functionsOf(tests).flatMap((name) => ['--tests', `*.${name}*`]),
    },
  ],
  knownRunner: /\bgradlew?\b/,
};

export const gradle: Ecosystem = {
  name: 'Gradle',
  packages: gradlePackages,
  platform: 'JVM',
  files: {
    compilerManifest: ['{build,settings}.gradle{,.kts}'],
    manifest: ['build.gradle{,.kts}'],
    lock: ['gradle.lockfile'],
    setUpInput: ['*.gradle{,.kts}', 'gradle{,-wrapper}.properties', '*.versions.toml', '{buildSrc,build-logic}/src/'],
    leftovers: ['.gradle/', '.kotlin/'],
    buildConfig: ['build.gradle{,.kts}'],
  },
  setUp,
  tests: [['gradlew', /^/, './gradlew --offline test']],
  fromCi: [[/^(?:\.\/)?gradlew? .*/, '']],
  commands: { taskRunner: /gradlew?/ },
  suite,
  breakage: [['a compile error', /^.*Compilation failed; see.*$/m]],
  output: {
    boilerplate: /^\* (?:Try|What went wrong):|^> (?:Run with|Get more help)|^BUILD FAILED|^FAILURE: Build failed/,
  },
  missing: [['tests', /No tests found for given includes: \[(?<name>[^\]]+)\]/]],
  sandbox: {
    hosts: ['plugins.gradle.org', 'plugins-artifacts.gradle.org'],
    flagVariables: ['GRADLE_OPTS'],
    // Its build cache would answer a test from an earlier run.
    variables: (home) => ({ GRADLE_USER_HOME: join(home, '.gradle'), GRADLE_OPTS: '-Dorg.gradle.caching=false' }),
    proxyVariables: (proxy, env) => ({ GRADLE_OPTS: [env.GRADLE_OPTS, ...proxyOptions(proxy)].join(' ') }),
  },
  cache: {
    downloads: ['.gradle/caches/modules-2', '.gradle/wrapper', '.gradle/jdks'],
    ignoredFailure: /^BUILD FAILED/,
    builds: {
      outputs: foldersBeside(MANIFESTS, ['build', '.gradle']),
      // Without its results, a test task is out of date and runs again.
      results: async (folder) => (basename(folder) === 'build' ? notCompiled(folder) : []),
      survivesKill: true,
    },
  },
};
