import { stripVTControlCharacters } from 'node:util';
import { parseJest, parseMocha, parseNodeSpec, parseVitest } from './javascript-runners.ts';
import { parseCargo, parseExUnit, parseGo, parseMaven, parseRspec } from './other-runners.ts';
import { parsePytest, parseUnittest } from './python-runners.ts';
import { merge, type OutputParser, type TestResults } from './results.ts';
import { parseTap } from './tap.ts';

const PARSERS: OutputParser[] = [
  parseTap,
  parseNodeSpec,
  parseJest,
  parseVitest,
  parseMocha,
  parsePytest,
  parseUnittest,
  parseGo,
  parseCargo,
  parseRspec,
  parseExUnit,
  parseMaven,
];
const LINE_LIMIT = 1000;

/** The tests that `output` names. Every parser gets a turn, since one command may start several runners. */
export function parseTestOutput(output: string): TestResults {
  const lines = stripVTControlCharacters(output).split(/\r?\n/);
  const text = lines.map((line) => line.slice(0, LINE_LIMIT).trimEnd()).join('\n');
  return merge(PARSERS.map((parse) => parse(text)));
}
