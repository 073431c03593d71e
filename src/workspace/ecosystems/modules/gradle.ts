import { join } from 'node:path';
import type { Ecosystem } from '../ecosystem.ts';
import { proxyOptions } from './jvm.ts';

const setUp: Ecosystem['setUp'] = async ({ has, above }) => {
  const isProject = has('build.gradle') || has('build.gradle.kts');
  const folder = has('gradlew') ? '.' : isProject && above.find((outer) => outer.has('gradlew'))?.up;
  if (!folder) return null;
  // The test runner is fetched only when a test runs, and the tests have no network.
  return { setup: `(${folder}/gradlew --no-daemon test || true)`, test: `${folder}/gradlew --offline test` };
};

export const gradle: Ecosystem = {
  name: 'Gradle',
  files: { manifest: ['build.gradle{,.kts}'], lock: ['gradle.lockfile'], buildConfig: ['build.gradle{,.kts}'] },
  setUp,
  tests: [['gradlew', /^/, './gradlew --offline test']],
  commands: { taskRunner: /gradlew?/ },
  breakage: [['a compile error', /^.*Compilation failed; see.*$/m]],
  output: {
    boilerplate: /^\* (?:Try|What went wrong):|^> (?:Run with|Get more help)|^BUILD FAILED|^FAILURE: Build failed/,
  },
  missing: [['tests', /No tests found for given includes: \[(?<name>[^\]]+)\]/]],
  sandbox: {
    hosts: ['plugins.gradle.org', 'plugins-artifacts.gradle.org'],
    variables: (home) => ({ GRADLE_USER_HOME: join(home, '.gradle') }),
    proxyVariables: (proxy, env) => ({ GRADLE_OPTS: [env.GRADLE_OPTS, ...proxyOptions(proxy)].join(' ') }),
  },
};
