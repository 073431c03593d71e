import { demangled, fileAndLine, matching, type TraceSyntax } from '../frames.ts';

const CRASH_REPORT = String.raw`^\d+ +(?<package>[\w.+-]+)\s+0x[\da-f]+ (?!0x)(?<symbol>.+?)`;

/** Swift, and the crash reports of Apple's systems. */
export const swiftTraces: TraceSyntax = {
  runtime: 'swift',
  sources: /\.(?:swift|mm?)$/,
  formats: [
    matching(/^(?<file>\S.*?\.swift):(?<line>\d+): (?:Fatal error|Precondition failed|Assertion failed|error: )/),
    matching(/^(?:Fatal error|Precondition failed|Assertion failed): .*file (?<file>.+\.swift), line (?<line>\d+)$/),
    // The runtime's own backtrace.
    matching(
      /^\d+ +(?:\[\w+\] +)*(?:0x[\da-f]+ )?(?<symbol>.+?)(?: \+ \d+)? in \S+ at (?<file>.+\.swift):(?<line>\d+)(?::\d+)?$/,
    ),
    matching(new RegExp(String.raw`${CRASH_REPORT}(?: \+ \d+)? \((?<file>[^():]+):(?<line>\d+)\)(?: \[inlined\])?$`)),
    matching(new RegExp(String.raw`${CRASH_REPORT} \+ \d+$`)),
  ],
  start: /Thread \d+\b.*:$/,
  ownFiles: /^Swift\/\w+\.swift$/,
  ownSymbols: /^(?:_?\$s[sS]|_|swift_|Swift\.|[-+]\[(?:NS|UI))(?!\$s\d)/,
  plainSymbol: (symbol) =>
    /^_?\$s\d/.test(symbol)
      ? demangled(symbol)
      : symbol.replace(/^(?:.*#\d+ .*?in |specialized |static |@objc )+/, '').replace(/^[-+]\[(\w+)\S* /, '$1.'),
  platform: 'cocoa',
  print: (frame, depth) => `${depth}   app   0x0 ${frame.symbol || '?'} (${fileAndLine(frame)})`,
};
