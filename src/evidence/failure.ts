import { stripVTControlCharacters } from 'node:util';
import type { RunResult } from '../domain/command.ts';
import type { Reproduction } from '../domain/reproduction.ts';
import { oddCharacterIn } from '../domain/shell-characters.ts';
import { truncate } from '../domain/text.ts';
import { shortenOutput } from '../text/long-output.ts';
import { gather, outputPattern, REVERSED_HEADINGS } from '../workspace/ecosystems/ecosystems.ts';
import { type Breakage, breakageIn } from './breakage.ts';
import { whyVacuous } from './vacuous-reproduction.ts';

export interface Failure {
  /** `assertion`: a check met the wrong value. `crash`: an error escaped. `exit`: the output names neither. */
  kind: 'assertion' | 'crash' | 'exit' | 'timed-out' | 'refused';
  /** Such as `TypeError`; null where the output names none. */
  type: string | null;
  /** The telling line, as printed. */
  line: string;
  /** The type and message without paths, numbers and addresses, so that it is equal across commits and machines. */
  signature: string;
  /** Set when the run broke before it could test anything: a syntax error, a missing import, no tests. */
  broke: Breakage | null;
}

interface NamedError {
  type: string;
  message: string;
  line: string;
}

const ERROR_TYPE = String.raw`(?:[\w$]+(?:\.|::))*(?:[A-Z][\w$]*)?(?:Error|Exception|StopIteration)`;
const ERROR_PREFIX = outputPattern('errorPrefix', /# |Caused by: /).source;
const ERROR_LINES = [
  new RegExp(String.raw`^\s*${ERROR_PREFIX}?(?<type>${ERROR_TYPE})(?: \[\w+\])?(?::\s*(?<message>.*))?$`),
  ...gather(({ errorLines }) => errorLines),
];
const ASSERTION = outputPattern('failedAssertion', /Assertion|\bexpect\(.*\)\.|assertion .*failed|^\s*not ok /);
const MESSAGE_FOLLOWS = new RegExp(String.raw`(${outputPattern('messageFollows').source})\r?\n`, 'g');
const LINE_LIMIT = 500;

function normalise(message: string): string {
  return message
    .replace(/(?:file:\/\/|[A-Za-z]:)?[\w.@~-]*(?:[/\\][\w.@~-]+){2,}/g, '<path>')
    .replace(/\b0x[0-9a-f]+\b|\b[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}\b|\b\d+(?:\.\d+)*/gi, '<n>')
    .replace(/\s+/g, ' ')
    .trim();
}

function linesOf(text: string): string[] {
  // A pattern that starts with any space would read a long run of empty lines once from each of them.
  const plain = stripVTControlCharacters(text).replace(/(?:\r?\n){6,}/g, '\n'.repeat(5));
  const joined = plain.replace(MESSAGE_FOLLOWS, '$1 ');
  return joined.split(/\r?\n/).map((line) => line.slice(0, LINE_LIMIT).trimEnd());
}

function errorsIn(lines: string[]): NamedError[] {
  return lines.flatMap((line) => {
    const groups = ERROR_LINES.map((pattern) => pattern.exec(line)?.groups).find(Boolean);
    if (!groups?.type) return [];
    return [{ type: groups.type.replace(/^.*[.:]/, ''), message: groups.message ?? '', line: line.trim() }];
  });
}

/** TAP reports an error as YAML fields, the message before the name. */
function tapErrorIn(output: string): NamedError | undefined {
  const [, message, type] = /^ +error: ['"](.*)['"]\n(?: +code: .*\n)? +name: '(\w+)'$/m.exec(output) ?? [];
  return type && message ? { type, message, line: `${type}: ${message}` } : undefined;
}

/** How a failing run failed. */
export function describeFailure(run: RunResult): Failure {
  if (run.outcome !== 'exited') {
    return { kind: run.outcome, type: null, line: run.outcome, signature: run.outcome, broke: null };
  }
  const lines = linesOf(shortenOutput(run.output));
  const output = lines.join('\n');
  const errors = errorsIn(lines);
  // Some runtimes print a chain's causes first; the others lead with the error that escaped.
  const error = REVERSED_HEADINGS.some((heading) => output.includes(heading))
    ? errors.at(-1)
    : (errors[0] ?? tapErrorIn(output));
  const asserts = ASSERTION.test(error ? error.line : output);
  // A failed assertion shows that the check ran, whatever the values in it or the log around it say.
  const broke = error && asserts ? null : breakageIn(output, run.exitCode);
  if (error) {
    const signature = [error.type, normalise(error.message)].filter(Boolean).join(': ');
    return { kind: asserts ? 'assertion' : 'crash', type: error.type, line: error.line, signature, broke };
  }
  const line = broke?.line ?? lines.find((text) => ASSERTION.test(text))?.trim() ?? `exit code ${run.exitCode}`;
  const signature = broke || asserts ? normalise(line) : line;
  return { kind: asserts && !broke ? 'assertion' : 'exit', type: null, line, signature, broke };
}

function wordsOf(text: string): string[] {
  return (
    normalise(text)
      .replace(/<\w+>/g, ' ')
      .toLowerCase()
      .match(/[\p{L}_]{3,}/gu) ?? []
  );
}

/** Whether the complaint holds at least `share` of the words of `text`. */
function mentions(complaint: string, text: string, share: number): boolean {
  const known = new Set(complaint.toLowerCase().match(/[\p{L}_]{3,}/gu));
  const words = wordsOf(text);
  return words.length > 0 && words.filter((word) => known.has(word)).length >= words.length * share;
}

/** Whether the bug is this very breakage: a release that cannot be imported, a parser that throws a SyntaxError. */
function reportsBreakage(complaint: string, { line }: Breakage): boolean {
  // The missing thing is named in quotes, and a path there may differ from machine to machine.
  const named = /['"`‘]([^'"`’]+)['"`’]/.exec(line)?.[1]?.split(/[/\\]/).at(-1);
  return mentions(complaint, line.replace(/^.*?(Error|Exception)\b/, ''), 0.7) && complaint.includes(named ?? '');
}

/** The error that the complaint quotes, if the failure is a crash that has nothing in common with any of them. */
function otherErrorThan(failure: Failure, complaint: string): string | null {
  // A bare `Error` is how a script says by hand that it met the wrong value.
  if (failure.kind !== 'crash' || failure.type === null || /^(Error|Exception|panic)$/.test(failure.type)) return null;
  const quoted = errorsIn(linesOf(complaint)).filter(({ type }) => !/^(Error|Exception)$|Assertion/.test(type));
  if (complaint.includes(failure.type) || mentions(complaint, failure.line.replace(failure.type, ''), 0.6)) return null;
  return quoted.at(-1)?.line ?? null;
}

/** Why `run`, a failing run of the reproduction, proves nothing about the complaint; null if it does. */
export function whyUnusable(reproduction: Reproduction, run: RunResult, complaint: string): string | null {
  // A page's console is full of errors that are not the reproduction's.
  if (reproduction.kind === 'browser') return null;
  const failure = describeFailure(run);
  if (failure.broke && !reportsBreakage(complaint, failure.broke)) {
    const odd = oddCharacterIn(reproduction.command);
    const hint = odd ? ` The command has ${odd} inside quotes, where it is left as it is.` : '';
    return `It fails on ${failure.broke.cause}, not on the bug: ${truncate(failure.broke.line, 200)}${hint}`;
  }
  const vacuous = whyVacuous(reproduction.command, reproduction.files);
  if (vacuous) return vacuous;
  const reported = reproduction.author === 'operator' ? null : otherErrorThan(failure, complaint);
  if (reported === null) return null;
  return `It crashes with "${truncate(failure.line, 200)}", but the complaint reports "${truncate(reported, 200)}".`;
}
