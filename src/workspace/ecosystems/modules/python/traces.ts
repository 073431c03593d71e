import { matching, type TraceSyntax } from '../../frames.ts';

export const pythonTraces: TraceSyntax = {
  runtime: 'python',
  sources: /\.pyx?$/,
  formats: [
    matching(/\bFile "(?<file>[^"]+)", line (?<line>\d+)(?:,? in (?<symbol>\S+))?/),
    // pytest's long and short styles, then `--tb=line`.
    matching(/^(?<file>\S+\.pyx?):(?<line>\d+):(?: in (?<symbol>\S+)| [\w.]+)?$/),
    matching(/^(?<file>\S+\.py):(?<line>\d+): (?:assert |[\w.]*(?:Error|Exception|Failed): )/),
    // IPython and Rich, then IPython before version 8.
    matching(/^(?:File )?(?<file>\S+\.pyx?):(?<line>\d+),? in (?<symbol>[\w.<>]+)/),
    matching(/^(?<file>\S+\.py[cx]?) in (?<symbol>[\w.<>]+)(?:\(.*\))?$/),
  ],
  start:
    /(?:\+ Exception Group )?Traceback \(most recent|_{3,} .+ _{3,}$|During handling of|The above exception|.*most recent call first/,
  reversed: {
    heading: 'Traceback (most recent call last):',
    between: 'During handling of the above exception, another exception occurred:',
  },
  // faulthandler.
  otherOrder: /\(most recent call first\):$/,
  packageFolder: /(?:site|dist)-packages/,
  ownFiles: /\/(?:lib(?:64)?\/python[\d.]+|python\d*\/lib)\//,
  compiledName: (name) => name.replace(/(?:\.cpython-\d+)?\.pyc$/, '.py'),
  platform: 'python',
  print: ({ file, line, symbol, code }) =>
    `  File "${file}", line ${line ?? 0}, in ${symbol || '<module>'}${code && `\n    ${code}`}`,
};
