import { stripVTControlCharacters } from 'node:util';
import { gather, outputPattern } from './ecosystems.ts';
import { merge, type TestResults } from './suite/results.ts';
import { parseTap } from './suite/tap.ts';

const PARSERS = [parseTap, ...gather(({ testParsers }) => testParsers)];
const LIBRARY_FRAME = outputPattern('libraryFrame');
const LINE_LIMIT = 1000;

/** The tests that `output` names. Every parser gets a turn, since one command may start several runners. */
export function parseTestOutput(output: string): TestResults {
  const lines = stripVTControlCharacters(output).split(/\r?\n/);
  const text = lines.map((line) => line.slice(0, LINE_LIMIT).trimEnd()).join('\n');
  return merge(PARSERS.map((parse) => parse(text)));
}

/** Output for a model: stack frames in the runtime and in dependencies are most of a failure, and tell nothing. */
export function withoutLibraryFrames(output: string): string {
  return output
    .split('\n')
    .filter((line) => !LIBRARY_FRAME.test(line))
    .join('\n');
}
