import { fileAndLine, matching, namedAbove, type TraceSyntax } from '../frames.ts';

export const rustTraces: TraceSyntax = {
  runtime: 'rust',
  sources: /\.rs$/,
  formats: [
    matching(/\bpanicked at (?:'.*', )?(?<file>\S+\.rs):(?<line>\d+)/),
    // Before Rust 1.73, the end of a message of several lines.
    matching(/', (?<file>\S+\.rs):(?<line>\d+):\d+$/),
    namedAbove(/^at (?<file>.+\.rs):(?<line>\d+)(?::\d+)?$/, /^\d+: +(?:0x[\da-f]+ - )?(.+)/),
    // A release build names no files.
    matching(/^\d+: +(?:0x[\da-f]+ - )?(?<symbol><?&?\w+::\S.*)$/),
  ],
  start: /thread '.*' (?:\(\d+\) )?panicked/,
  packageFolder: /\.?cargo\/(?:registry\/src\/[^/]+|git\/checkouts)/,
  ownFiles: /^\/rustc\/|(?:^|\/)(?:library\/|src\/lib)(?:std|core|alloc|test)\//,
  ownSymbols: /^<?&?(?:std|core|alloc|test|__rustc)::/,
  plainSymbol: (symbol) => symbol.replace(/^<&?([\w:]+).* as .*>(?=::)/, '$1').replace(/::h[\da-f]{16}$/, ''),
  platform: /\.rs$/,
  print: (frame, depth) => `  ${depth}: ${frame.symbol}\n      at ${fileAndLine(frame)}`,
};
