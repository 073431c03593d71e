import { fileAndLine, matching, namedAbove, qualified, type TraceSyntax } from '../frames.ts';

export const goTraces: TraceSyntax = {
  runtime: 'go',
  sources: /\.go$/,
  formats: [
    // testify, then what `t.Errorf` prints.
    matching(/^Error Trace:\s+(?<file>\S+\.go):(?<line>\d+)$/),
    matching(/^(?<file>\S+_test\.go):(?<line>\d+):(?: |$)/),
    namedAbove(
      /^(?<file>(?:[A-Za-z]:)?[^:]+\.go):(?<line>\d+)(?: \+0x[\da-f]+.*| \(0x[\da-f]+\))?$/,
      /^(?:created by )?([^\s:]+?)(?:\([^()]*\)| in goroutine \d+)?$/,
    ),
  ],
  start: /[Gg]oroutine \d|--- FAIL|(?:Previous )?(?:[Rr]ead|[Ww]rite) at 0x/,
  importPath: /^(?:[\w.-]+\/)+[\w-]+\.(?=\(\*|[\w.]+\()/,
  packageFolder: /pkg\/mod/,
  ownFiles:
    /\/(?:(?:local|lib|sdk|Program Files)\/go[\d.-]*|libexec|go\/[\d.]+\/\w+)\/src\/|^(?:runtime|testing|reflect|net\/http)\/\w+\.go$/,
  // `-trimpath` leaves out the module cache's folder, in which a capital is `!` and a small letter.
  fullPath: (printed) =>
    printed.endsWith('.go') ? printed.replace(/^(?=[\w.-]+\/[^@]+@v\d)/, 'pkg/mod/').replaceAll('!', '') : printed,
  platform: 'go',
  print: (frame) => `${qualified(frame)}()\n\t${fileAndLine(frame)}`,
};
