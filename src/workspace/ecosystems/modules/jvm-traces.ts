import { type Format, fileAndLine, matching, qualified, type TraceSyntax } from '../frames.ts';

// A Kotlin test's name may hold spaces.
const withFile = matching(
  /\bat (?:\S*\/)?(?<symbol>[\w$.<>-]+(?: [\w$ ,'-]*\w)?)\((?<file>[\w$-]+\.[a-z]+)(?::(?<line>\d+))?\)/,
);

const inPackage: Format = (text, previous) => {
  const place = withFile(text, previous);
  if (!place?.file || !place.symbol?.includes('.')) return null;
  const folders = place.symbol.split('.').slice(0, -2);
  // Only Java's folders have to follow its packages.
  return { ...place, file: [...folders, place.file].join('/'), fromRoot: place.file.endsWith('.java') };
};

/** Java, Kotlin, Scala and the JVM's other languages. */
export const jvmTraces: TraceSyntax = {
  runtime: 'jvm',
  sources: /\.(?:java|kt|scala|groovy|clj)$/,
  formats: [
    inPackage,
    // Built without debugging information, or shrunk by R8.
    matching(/\bat (?:[\w.@-]*\/){0,2}(?<symbol>[\w$.<>/-]+)\((?:Unknown Source|Native Method|SourceFile)(?::\d+)?\)/),
    // Gradle's summary of a failed test.
    matching(/^(?:Caused by: )?[\w.$]+ at (?<file>[\w$]+\.(?:java|kt|scala|groovy)):(?<line>\d+)$/),
  ],
  start: /Suppressed: |"[^"]+" .*\bprio=/,
  ownFiles: /^(?:javax?|jdk|sun|kotlinx?|scala|android)\/[\w/$]+\.(?:java|kt|scala)$/,
  ownSymbols: /^(?:javax?|jdk|sun|kotlinx?|scala|android)\./,
  // Inner classes, lambdas and proxies follow a `$`. Kotlin puts a file's own functions in the class `NameKt`.
  plainSymbol: (symbol) => symbol.replace(/(?:Kt)?\$[^.]*|Kt(?=\.[^.]+$)/g, ''),
  platform: 'java',
  print: (frame) => `\tat ${qualified(frame)}(${fileAndLine(frame)})`,
};
