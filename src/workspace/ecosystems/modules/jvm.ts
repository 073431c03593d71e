import type { Ecosystem } from '../ecosystem.ts';
import { jvmTraces } from './jvm-traces.ts';

export function proxyOptions({ hostname, port }: URL): string[] {
  return ['http', 'https'].map((scheme) => `-D${scheme}.proxyHost=${hostname} -D${scheme}.proxyPort=${port}`);
}

const EMPTY_VALUES: Record<string, string> = { void: '', boolean: 'false' };

/** Java, Kotlin and Scala, whichever tool builds them. */
export const jvm: Ecosystem = {
  name: 'JVM',
  earlyReturns: [
    {
      opens:
        /^[ \t]+(?:[\w<>?,@]+ )*?(?!(?:public|protected|private|new|else|record|fun|def) )(?<type>[\w.]+(?:<[^()\n]*>)?(?:\[\])*) \w+\((?:[^()]|\([^()]*\))*\)(?: throws [\w., ]+)?\s*\{/gm,
      code: ({ type = '' }) => [
        ` if (true) return ${/^(byte|short|int|long|float|double|char)$/.test(type) ? '0' : (EMPTY_VALUES[type] ?? 'null')};`,
      ],
    },
    { opens: /^[ \t]*(?:\w+ )*fun [^\n=]*\{$/gm, code: () => [' if (true) return;', ' if (true) TODO();'] },
  ],
  files: {
    source: ['*.{java,kt,scala}'],
    readInPassing: ['*.{java,kt,scala,groovy}', 'src/main/'],
    compiled: ['*.{jar,class}'],
    test: ['*[a-z0-9]{Test,Tests,IT}.{java,kt,scala}'],
    oneLanguage: ['*.{java,kt,scala}'],
    sharesClasses: ['*.{java,kt,scala}'],
  },
  code: { declaresTest: /@Test\b/, skipsTest: /@(?:Disabled|Ignore)\b/, exitsWithSuccess: /\bSystem\.exit\( *0? *\)/ },
  output: {
    neverEnded: /TestTimedOutException|timed out after \d+ (?:ms|\w*second)|OutOfMemoryError/,
    failedAssertion: /ComparisonFailure/,
    errorPrefix: /Exception in thread "[^"]*" /,
  },
  breakage: [
    ['a missing import', /^.*(NoClassDefFoundError|Could not find or load main class).*$/m],
    ['a compile error', /^\S+\.java:\d+: error: .*$/m],
  ],
  missing: [
    ['service', /Connection to (?<name>\S+) refused/],
    ['service', /\bjava\.net\.ConnectException\b/],
    ['host', /\bUnknownHost(?:Exception:)? (?<name>[\w.-]+)|\bUnresolvedAddressException\b/],
    ['variable', /the return value of "java\.lang\.System\.getenv\(String\)" is null/],
    ['variable', /Could not resolve placeholder '(?<name>[A-Z\d_]+)'/],
    ['tool', /Cannot run program "(?<name>[^"]+)"/],
    ['file', /\b(?:NoSuchFile|FileNotFound)(?:Exception:)? (?<name>[^\s:]+)(?! \(Permission)(?=\s|$)/],
  ],
  traces: jvmTraces,
  sandbox: {
    toolchains: { SDKMAN_DIR: '.sdkman', ANDROID_HOME: null, JAVA_HOME: null },
    toolchainMarks: ['release'],
    flagVariables: ['JAVA_TOOL_OPTIONS'],
    localFlags: /-(?:javaagent|agentlib|agentpath):\S+|-Dhttps?\.(?:non)?[pP]roxy\S+/,
  },
  cache: { programs: ['java'] },
};
