import { matching, qualified, type TraceSyntax } from '../frames.ts';

// Mono puts a space before the arguments, and an offset after them.
const METHOD = String.raw`(?<symbol>[A-Za-z_][\w.<>\x60+|$\[\],:]*) ?\([^()]*\)(?:\+\w+\(\))?(?: \[0x[\da-f]+\])?`;
const FILE = String.raw`(?<file>.+\.(?:cs|fs|vb|razor|cshtml))`;

/** C#, F# and Visual Basic. Where a line names a file, its words may be in the user's language. */
export const dotnetTraces: TraceSyntax = {
  runtime: 'dotnet',
  sources: /\.(?:cs|fs|vb|razor)$/,
  formats: [
    matching(new RegExp(String.raw`^\p{L}+ ${METHOD} \p{L}+ ${FILE}:(?:\p{L}+ )?(?<line>\d+)\.?$`, 'u')),
    // Unity.
    matching(new RegExp(String.raw`^${METHOD} \(at ${FILE}:(?<line>\d+)\)$`)),
    // Without a .pdb file. The first lookahead keeps JavaScript's `at Array.map (<anonymous>)` out.
    matching(new RegExp(String.raw`^at (?=[^\s(]+\(|.*\[0x)(?=\w+\.)${METHOD}(?: in <\w+>:0)?$`)),
  ],
  looseness: 1,
  start: /---> |--- End of inner exception|Unhandled exception/,
  ownFiles: /^\/_\/src\/(?:libraries|coreclr)\//,
  ownSymbols: /^(?:System|Microsoft|Xunit|NUnit|UnityEngine)\./,
  // `Cart.<TotalAsync>d__3.MoveNext` and `Cart.<>c.<Total>b__0` are `Cart.TotalAsync` and `Cart.Total`.
  plainSymbol: (symbol) =>
    symbol
      .replace(/[.+]<>\w+/g, '')
      .replace(/<(\w+)>[a-z]__.*/, '$1')
      .replace(/`\d+|\[.*?\]/g, ''),
  platform: 'csharp',
  print: (frame) => `   at ${qualified(frame)}()${frame.line ? ` in ${frame.file}:line ${frame.line}` : ''}`,
};
