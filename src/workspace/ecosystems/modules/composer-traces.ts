import { fileAndLine, matching, type TraceSyntax } from '../frames.ts';

export const phpTraces: TraceSyntax = {
  runtime: 'php',
  sources: /\.php$/,
  formats: [
    // The function on such a line is the one that was called from there, so it is not this frame's.
    matching(/^#\d+ (?<file>.+?\.(?:php|phtml|inc))\((?<line>\d+)\): /),
    matching(/^#\d+ \[internal function\]: (?<symbol>[\w\\]+(?:->|::)\w+)/),
    // Xdebug and Symfony.
    matching(/^(?:(?:PHP +)?\d+\. |[\d.]+ +\d+ +\d+\. )(?<symbol>[^\s(]+)\(.*\) (?<file>\S+\.php):(?<line>\d+)$/),
    matching(/^(?<symbol>[^\s(]+)\(\) at (?<file>\S+\.php):(?<line>\d+)$/),
    // The line of the error itself. After a trace, `thrown in` repeats it.
    matching(/(?<!^thrown)(?:^| )(?:in|at) (?<file>\S+\.php)(?::| on line )(?<line>\d+)\)?$/),
    // PHPUnit and Pest.
    matching(/^(?:\d+ +)?(?<file>\S+\.php):(?<line>\d+)$/),
  ],
  start: /(?:PHP )?(?:Fatal error|Warning|Notice|Deprecated|Parse error):|Next [\w\\]+: |PHP Stack trace:|Call Stack:/,
  otherOrder: /^(?:PHP Stack trace|Call Stack):$/,
  packageFolder: /vendor/,
  platform: 'php',
  print: (frame) => ` ${frame.symbol || '{main}'}() at ${fileAndLine(frame)}`,
};
