import { demangled, fileAndLine, matching, type TraceSyntax } from '../frames.ts';

const PLACE = String.raw`(?<file>[^\s(]+\.\w+):(?<line>\d+)(?::\d+)?`;
const NUMBERED = String.raw`^#\d+ +(?:0x[\da-f]+ in )?(?!0x)`;
const VALGRIND = String.raw`^==\d+== +(?:at|by) 0x[\dA-F]+: (?<symbol>.+?)`;

/** C and C++, as debuggers and sanitizers print them. */
export const nativeTraces: TraceSyntax = {
  runtime: 'native',
  sources: /\.(?:c|cc|cpp|cxx|h|hh|hpp)$/,
  formats: [
    // gdb, which may put the place on a line of its own; the sanitizers; lldb; Valgrind.
    String.raw`${NUMBERED}(?<symbol>.+?) \(.*\) at ${PLACE}$`,
    String.raw`^(?:\w+=.*\) )?at (?<file>\S+\.(?:c|cc|cpp|cxx|h|hh|hpp)):(?<line>\d+)$`,
    String.raw`${NUMBERED}(?<symbol>.+?) ${PLACE}(?: \(\S+\+0x[\da-f]+\).*)?$`,
    String.raw`^(?:\* )?frame #\d+: 0x[\da-f]+ \S+?\x60(?<symbol>[^(]+?)(?:\(.*\))? at ${PLACE}(?: \[opt\])?$`,
    String.raw`${VALGRIND} \(${PLACE}\)$`,
    `^${PLACE}: runtime error: `,
    String.raw`^\S+: ${PLACE}: (?<symbol>.+?): Assertion .* failed\.$`,
    // Without debugging information: the sanitizers, gdb, Valgrind and glibc's `backtrace`.
    String.raw`^#\d+ +0x[\da-f]+ in (?<symbol>[A-Za-z_].*?) \((?:\S+\+0x[\da-f]+\)|\)(?: from \S+)?$)`,
    String.raw`${VALGRIND} \(in \S+\)$`,
    String.raw`^\S+\((?<symbol>\w+)\+0x[\da-f]+\) ?\[0x[\da-f]+\]$`,
  ].map((pattern) => matching(new RegExp(pattern))),
  looseness: 1,
  start: /#0 +0x|(?:\* )?frame #0:|==\d+== +at 0x|(?:freed|previously allocated) by thread|Thread \d+ \(/,
  ownFiles: /^\/usr\/include\/|(?:^|\/)(?:sysdeps|libsanitizer|compiler-rt|csu|nptl)\//,
  ownSymbols: /^(?:std::|__|_start$|_ZN?K?St|operator |(?:malloc|calloc|realloc|free|abort|raise)$)/,
  plainSymbol: (symbol) =>
    symbol.startsWith('_Z') ? demangled(symbol) : symbol.replace('(anonymous namespace)::', ''),
  platform: 'native',
  print: (frame, depth) => `#${depth}  ${frame.symbol || '??'} () at ${fileAndLine(frame)}`,
};
