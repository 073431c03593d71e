import { stripVTControlCharacters } from 'node:util';
import type { RunResult } from '../../domain/command.ts';
import { truncate } from '../../domain/text.ts';
import { shortenOutput } from '../../text/long-output.ts';
import { outputPattern } from '../../workspace/ecosystems/ecosystems.ts';
import { environmentFault } from './environment-fault.ts';

const BOILERPLATE = outputPattern(
  'boilerplate',
  /^\W*$|^\s+at |^\s*WARN/,
  new RegExp(String.raw`^\s*${outputPattern('logPrefix').source}?warn(?:ing)?\b`),
);
const ERROR =
  /\b(?:error|fatal|failed|failure|cannot|could not|unable to|not found|denied)\b|ERR[!_]|\w(?:Error|Exception)\b/i;
/** Says only that something failed, where a later line says why. */
const WRAPPER = /\bcommand (?:failed|sh -c)|did not run successfully|exit(?:ed with)? code|^\s*throw |^\s*raise /i;
export const SLOW_SET_UP = 'Shorten `setup`, or raise `commandMinutes` and `limits.bisectMinutes`.';
const ERROR_LABEL = outputPattern('errorLabel');
const LINES = 3;
const LIMIT = 300;

/** The lines of a failed command's output that say what went wrong, as one line. */
export function realError(output: string): string {
  const lines = stripVTControlCharacters(shortenOutput(output))
    .split(/[\r\n]+/)
    .map((line) => line.slice(0, LIMIT))
    .filter((line) => !BOILERPLATE.test(line) && !WRAPPER.test(line));
  const first = lines.findIndex((line) => ERROR.test(line));
  const telling = first === -1 ? lines.slice(-LINES) : lines.slice(first, first + LINES);
  return truncate(telling.map((line) => line.replace(ERROR_LABEL, '').trim()).join(' '), LIMIT);
}

/** What stopped a set-up, and what to do about it. */
export function setUpFailure(run: RunResult): { error: string; remedy: string } {
  const again = 'Mend `setup` (`--setup`) so that it succeeds in a fresh clone; `warroom check --run` tries it.';
  if (run.outcome === 'timed-out') return { error: 'it timed out', remedy: SLOW_SET_UP };
  if (run.outcome === 'refused') return { error: realError(run.output), remedy: 'Run `warroom check` to see why.' };
  const fault = environmentFault(run, 'set-up');
  const real = realError(run.output) || `exit code ${run.exitCode}`;
  // What follows the first error, such as a host that the sandbox blocked, may be its cause or a mere aside.
  const error = fault && !real.includes(fault.line.replace(ERROR_LABEL, '')) ? `${real} … ${fault.line}` : real;
  return { error, remedy: fault ? `${fault.remedy} ${again}` : again };
}
