import { fileAndLine, matching, type TraceSyntax } from '../../frames.ts';

// Bundlers add a hash with a digit or a capital in it: `Cart-B3x9kQ2a.js`, `cart.8f3a2b1c.chunk.js`.
const BUILT_ENDING = /(?:\.[\da-f]{8,20}|-(?=[\w-]{0,7}[A-Z\d])[\w-]{8})?(?:\.(?:min|chunk|bundle|esm|umd))?\.[cm]?js$/;

/** V8 (Node, Deno, Chrome), Bun, Firefox and Safari. */
export const javascriptTraces: TraceSyntax = {
  runtime: 'v8',
  sources: /\.(?:[cm]?[jt]sx?|vue|svelte)$/,
  formats: [
    matching(/\(eval at (?<symbol>\S+) \((?<file>[^()]+?):(?<line>\d+):\d+\)/),
    matching(/\bat (?:async )?(?:new )?(?<symbol>[^()]+?) \((?<file>.+?):(?<line>\d+):\d+\)/),
    matching(
      /(?:^|\s)at (?:async )?(?<file>(?:[A-Za-z]:\\|\/)[^:]+|\S+\.[a-z]\S*?|node:\S+?):(?<line>\d+):\d+(?: \{)?$/,
    ),
    // Bun leaves out a column that it does not know.
    matching(/^at (?:async )?(?:(?<symbol>[^()]+?) \()?(?<file>[^\s()]+\.[cm]?[jt]sx?):(?<line>\d+)\)?$/),
    // Vitest, then Firefox and Safari.
    matching(/^❯ (?:(?<symbol>\S+) )?(?<file>\S+?):(?<line>\d+):\d+$/),
    matching(/^(?:[\w. ]+\*)?(?<symbol>[\w$./<*#]*|(?:global|module|eval) code)@(?<file>\S+?):(?<line>\d+):\d+$/),
    matching(/^(?<file>https?:\/\/\S+\.[cm]?js(?:\?\S*?)?):(?<line>\d+):\d+$/),
  ],
  looseness: 2,
  packageFolder: /node_modules|\.vite\/deps/,
  ownFiles: /^(?:node|ext|deno|bun):|^internal\/.*\.js$|^https:\/\/(?:deno\.land|jsr\.io|esm\.sh|unpkg\.com)\//,
  compiledName: (name) => name.replace(BUILT_ENDING, '.js').replace(/\.(?:[cm]?[jt]sx?|vue|svelte)$/, '.js'),
  platform: 'node',
  print: (frame) => `    at ${frame.symbol || '<anonymous>'} (${fileAndLine(frame)}:${frame.column ?? 1})`,
};
