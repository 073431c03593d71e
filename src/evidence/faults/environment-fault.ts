import { stripVTControlCharacters } from 'node:util';
import { type RunResult, succeeded } from '../../domain/command.ts';
import { truncate } from '../../domain/text.ts';
import { shortenOutput } from '../../text/long-output.ts';
import type { Missing, OutputRole } from '../../workspace/ecosystems/ecosystem.ts';
import { gather, outputPattern } from '../../workspace/ecosystems/ecosystems.ts';
import { isCodePath } from '../../workspace/ecosystems/paths.ts';
import { describeFailure } from '../failure.ts';
import { type Phase, type Remedy, remedyFor } from './remedies.ts';

/** Something that a run needed and did not find. */
export interface EnvironmentFault extends Remedy {
  kind: Missing;
  /** The path, variable, address or program, where the output names it. */
  name: string | null;
  /** The line of output that shows it. */
  line: string;
}

type Sign = Pick<EnvironmentFault, 'kind' | 'name' | 'line'>;

const wordsFor = (role: OutputRole): string => outputPattern(role).source;

const VARIABLE = String.raw`["'\`$]?\b(?<name>[A-Z][A-Z\d]*_[A-Z\d_]+|[A-Z]{3,}(?=["'\`]| env))["'\`]?`;
const ENV_VAR = String.raw`[Ee]nv(?:ironment)?[ -]?[Vv]ar(?:iable)?s?(?:\(s\))?`;
const UNSET =
  '(?:is |was )?(?:not (?:set|defined|found|configured|provided)|unset|missing|required|empty)|must be (?:set|defined|provided)';

/** The wording of the C library, of database clients and of people, which every language passes on. */
const COMMON: [Missing, RegExp][] = [
  ['host', /^The sandbox blocked (?<name>[\w.-]+)/],
  ['service', /connection to server (?:at "[^"]+".*?, |on socket ")(?<name>port \d+|[^"]+)"? failed: (?:Conn|No such)/],
  ['service', /(?:Failed to connect to|Could not connect to \w+ at|connecting to) (?<name>\S+(?: port \d+|:\d+))/],
  ['service', /Connection refused|Can't connect to (?:local )?(?:MySQL )?server|Cannot connect to the Docker daemon/i],
  ['host', /(?:Could not resolve host:|could not translate host name|Unknown host) "?(?<name>[\w.-]+)/i],
  ['host', /Name or service not known|failure in name resolution|nodename nor servname|Network is unreachable/i],
  ['variable', new RegExp(`(?<!${wordsFor('undefinedName')})${VARIABLE}:? (?:${ENV_VAR} )?(?:${UNSET})\\b`)],
  [
    'variable',
    new RegExp(
      `(?:[Mm]issing|[Ss]et|[Rr]equired|fetch|not found)\\b[\\w ]{0,20}${ENV_VAR}(?: not found)?:? ${VARIABLE}`,
    ),
  ],
  [
    'variable',
    new RegExp(
      `(?:[Mm]issing(?: required)?(?: env| key)?:?|[Pp]lease set(?: the)?|Set the|${ENV_VAR} not (?:found|set):) ${VARIABLE}`,
    ),
  ],
  ['variable', /environment variable not found/i],
  ['file', /(?:^|[\s'"‘])(?<name>(?=[\w@~-]*[./])[\w.@~/-]+)['"’]?(?: for reading)?: No such file or directory/],
  ['file', /(?:Error loading|Could not (?:load|find|read)|Missing) (?<name>\S*\.env\S*)/i],
  ['file', /No such file or directory/i],
];
// An earlier kind brings the later ones with it, and a socket that is missing is no mere file.
const KINDS: Missing[] = ['manifest', 'variable', 'service', 'host', 'tests', 'tool', 'package', 'file'];
const SIGNS = [...gather(({ missing }) => missing), ...COMMON]
  .sort(([a], [b]) => KINDS.indexOf(a) - KINDS.indexOf(b))
  .map(([kind, { source, flags }]) => ({ kind, pattern: new RegExp(source, `${flags}m`) }));

/** Lines that only talk of a fault: a test's name, a warning, a line of source in a trace, an expected value. */
const HEARSAY = [
  new RegExp(String.raw`^\s*(?:[✔✓✖✕×√▶●]|(?:not )?ok \d)|${wordsFor('namesTest')}`),
  new RegExp(
    String.raw`^\W*${wordsFor('logPrefix')}?(?:warn(?:ing)?|info|debug|notice)\b(?!:.*${wordsFor('seriousWarning')})`,
    'i',
  ),
  /\b(?:falling back|using (?:the )?defaults?|continuing without|ignoring)\b/i,
  new RegExp(String.raw`\b(?:throw|raise) (?!${wordsFor('tellingRaise')})\w[\w.: ]*\(`, 'i'),
  new RegExp(String.raw`^[\s>]*(?:\d+ ?\||${wordsFor('quotedSource')})|^\W*(?:expected|want)\b`, 'i'),
];
const WRONG_VALUE = outputPattern('wrongValue', /\bAssertionError\b|\b[Ee]xpected:? +[\d"'[{]/);
/** Errors that carry another program's output, or a message of several lines. */
const PASSED_ON = new RegExp(
  String.raw`^(?:Error|Exception|Runtime\w+|\w*(?:Conn|Operational|Config|Valid|Init|Aggregate)\w*|${wordsFor('passesOn')})$`,
);
const NO_TEST_RAN = outputPattern('noTestRan');
const SOME_TEST_RAN = outputPattern('someTestRan', /\b[1-9]\d* (?:passed|failed)\b/);
const LINE_LIMIT = 500;
const SHOWN_LIMIT = 300;
/** Of a long output only the ends are read: what stops a run is printed at once, or last. */
const END_LINES = 1000;

function linesOf(output: string): string[] {
  const lines = stripVTControlCharacters(output).split(/\r?\n/);
  if (lines.length > 2 * END_LINES) lines.splice(END_LINES, lines.length - 2 * END_LINES);
  return lines.map((line) => line.slice(0, LINE_LIMIT).trimEnd());
}

function lineAround(text: string, { index, 0: { length } }: RegExpExecArray): string {
  const end = index + Math.max(length - 1, 0);
  const line = text.slice(text.lastIndexOf('\n', end) + 1).split('\n', 1)[0] ?? '';
  return truncate(line.replace(/^[#E]? +/, '').trim(), SHOWN_LIMIT);
}

/** The first sign in `text` that something is missing. */
export function signIn(text: string): Sign | null {
  const told = linesOf(text)
    .filter((line) => !HEARSAY.some((pattern) => pattern.test(line)))
    .join('\n');
  for (const { kind, pattern } of SIGNS) {
    const match = pattern.exec(told);
    if (match) return { kind, name: match.groups?.name?.replaceAll('"', '') ?? null, line: lineAround(told, match) };
  }
  return null;
}

/** The line which shows that a test runner selected no test, or skipped all; null if any test ran. */
export function noTestRan(output: string): string | null {
  const plain = stripVTControlCharacters(shortenOutput(output)).replaceAll('\r\n', '\n');
  const match = NO_TEST_RAN.exec(plain);
  return match && !SOME_TEST_RAN.test(plain) ? lineAround(plain, match) : null;
}

/** Whether the program got over what it lacked, and then failed in a way of its own. */
function isOnlyLogged({ line }: Sign, errorType: string | null, output: string): boolean {
  if (errorType === null) return linesOf(output).some((other) => WRONG_VALUE.test(other) && !other.includes(line));
  return !PASSED_ON.test(errorType) && !/error|exception|fatal|panic|warning|cause/i.test(line);
}

function signOfFailure(run: RunResult): Sign | null {
  const { kind, type, line, broke } = describeFailure(run);
  // A failed assertion shows that the check ran, whatever the log around it says, unless it is about a variable.
  if (kind === 'assertion' && type !== null) {
    const sign = signIn(line);
    return sign?.kind === 'variable' ? sign : null;
  }
  const sign = signIn(run.output);
  if (sign && (broke || !isOnlyLogged(sign, type, run.output))) return sign;
  if (broke?.cause === 'a missing command') return { kind: 'tool', name: null, line: broke.line };
  if (broke?.cause === 'a missing import') return { kind: 'package', name: null, line: broke.line };
  const none = broke?.cause === 'finding no tests' ? broke.line : type === null && !broke && noTestRan(run.output);
  return none ? { kind: 'tests', name: null, line: none } : null;
}

/** A run that was refused names the config key that could not be honoured. */
const REFUSALS: [Missing, RegExp][] = [
  ['service', /^The services? /],
  ['file', /`copy`/],
  ['variable', /`secrets`/],
];

function signOf(run: RunResult, phase: Phase): Sign | null {
  if (run.outcome === 'refused') {
    const line = truncate(run.output.trim().replace(/\s+/g, ' '), 2 * SHOWN_LIMIT);
    const kind = REFUSALS.find(([, pattern]) => pattern.test(line))?.[0];
    return kind ? { kind, name: null, line } : null;
  }
  if (!succeeded(run)) return run.outcome === 'exited' ? signOfFailure(run) : null;
  const line = phase === 'run' && noTestRan(run.output);
  return line ? { kind: 'tests', name: null, line } : null;
}

/**
 * What a run lacked, going by its output, and the config key or flag that supplies it; null if it shows no such fault.
 * A run that exits 0 has one only if it ran no test. Whether the fault is the very bug is for the caller to judge.
 * With the `command`, a script that it names is told from any other file.
 */
export function environmentFault(run: RunResult, phase: Phase = 'run', command = ''): EnvironmentFault | null {
  const found = signOf({ ...run, output: shortenOutput(run.output) }, phase);
  if (!found) return null;
  const sign = asNamedBy(command, found);
  return { ...sign, ...remedyFor(sign.kind, sign.name, phase, run.outcome === 'refused') };
}

/** A path comes back as the command spells it, and not as the workspace's. */
function asNamedBy(command: string, sign: Sign): Sign {
  const { kind, name, line } = sign;
  if (name === null || !['file', 'tool', 'tests'].includes(kind)) return sign;
  const words = command.split(/[\s'"=;&|<>]+/).map((word) => word.replace(/^\.\//, ''));
  const spelt = words.find((word) => /[./]/.test(word) && (name === word || name.endsWith(`/${word}`)));
  if (spelt === undefined) return sign;
  const isScript = kind === 'tool' ? name.startsWith('./') : isCodePath(spelt);
  return { kind: isScript ? 'tests' : kind, name: spelt, line };
}

/** The fault, its line of output and its remedy, as sentences. */
export function describeFault({ lacks, line, remedy }: EnvironmentFault): string {
  return `${lacks} Its output says: ${line.replace(/\.$/, '')}. ${remedy}`;
}
