import { setImmediate as nextTurn } from 'node:timers/promises';
import { anyOf, gather, outputPattern } from './ecosystems.ts';
import { checked, hasResults, merge, type OutputParser, type TestResults, within } from './suite/results.ts';
import { byHeading, byPrefix, plainLines, splitPrefix, withoutTimestamp } from './suite/streams.ts';
import { parseTap } from './suite/tap.ts';

const PARSERS = [parseTap, ...gather(({ testParsers }) => testParsers)];
const DECODERS = gather(({ suite }) => suite?.decode);
const PACKAGE_HEADING = new RegExp(anyOf(gather(({ suite }) => suite?.packageHeading)));
const STOPPED = new RegExp(anyOf(gather(({ suite }) => suite?.stopped)));
const IGNORED_FAILURE = new RegExp(anyOf(gather(({ suite }) => suite?.ignoredFailure)));
const LIBRARY_FRAME = outputPattern('libraryFrame');
const LONG_OUTPUT = 500_000;
const DEEPEST_PREFIX = 3;
const MOST_PREFIXES = 1000;

/** What one parser found in the output of one package. */
export interface Printed {
  parser: OutputParser;
  results: TestResults;
}

const labelled = (label: string, found: Printed[]): Printed[] =>
  found.map(({ parser, results }) => ({ parser, results: within(label, results) }));

/** It yields after each pass over the text. */
type Parsing = Generator<void, Printed[]>;

/** Every parser gets a turn, since one command may start several runners. */
function* parseSection(lines: string[]): Parsing {
  const text = lines.join('\n');
  const found: Printed[] = [];
  for (const parser of PARSERS) {
    yield;
    found.push({ parser, results: checked(parser(text)) });
  }
  return found.filter(({ results }) => hasResults(results));
}

/** Many a line looks prefixed. A prefix counts as one if a runner's output is behind it. */
function* parseStream(stamped: string[], depth: number): Parsing {
  yield;
  const lines = stamped.map(withoutTimestamp);
  const streams = new Map<string, Printed[]>();
  const longest = depth < DEEPEST_PREFIX ? [...byPrefix(lines)].sort(([, a], [, b]) => b.length - a.length) : [];
  for (const [label, inner] of longest.slice(0, MOST_PREFIXES)) {
    const found = yield* parseStream(inner, depth + 1);
    if (found.length > 0) streams.set(label, labelled(label, found));
  }
  yield;
  const own = streams.size === 0 ? lines : lines.filter((line) => !streams.has(splitPrefix(line)?.label ?? '\n'));
  const sections: Printed[][] = [];
  for (const [label, inner] of byHeading(own, PACKAGE_HEADING))
    sections.push(labelled(label, yield* parseSection(inner)));
  return [...sections, ...streams.values()].flat();
}

function* parse(output: string): Parsing {
  yield;
  return yield* parseStream(plainLines(DECODERS.reduce((text, decode) => decode(text), output)), 0);
}

export function parseByRunner(output: string): Printed[] {
  const parsing = parse(output);
  for (;;) {
    const step = parsing.next();
    if (step.done) return step.value;
  }
}

/** Like `parseByRunner`, for a log that may hold megabytes of results: other work goes on between the passes. */
export async function parseInTurns(output: string): Promise<Printed[]> {
  if (output.length < LONG_OUTPUT) return parseByRunner(output);
  const parsing = parse(output);
  for (; ; await nextTurn()) {
    const step = parsing.next();
    if (step.done) return step.value;
  }
}

/** The tests that `output` names, whatever prefixes, colours and other packages' lines are in it. */
export function parseTestOutput(output: string): TestResults {
  return merge(parseByRunner(output).map(({ results }) => results));
}

/** The words with which a runner says that it gave up. */
export function saysStopped(output: string): string | undefined {
  return plainLines(output)
    .map((line) => STOPPED.exec(line)?.[0])
    .find(Boolean);
}

/** Whether a runner that was told to go on has exited with 0 in spite of a failure. */
export function ignoresFailure(output: string): boolean {
  return plainLines(output).some((line) => IGNORED_FAILURE.test(line));
}

/** Output for a model: stack frames in the runtime and in dependencies are most of a failure, and tell nothing. */
export function withoutLibraryFrames(output: string): string {
  return output
    .split('\n')
    .filter((line) => !LIBRARY_FRAME.test(line))
    .join('\n');
}
