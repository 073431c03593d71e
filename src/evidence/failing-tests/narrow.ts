import type { TestRef } from '../../domain/failing-tests.ts';
import { simpleCommands } from '../../domain/shell-words.ts';
import { shellQuote } from '../../text/shell-quote.ts';
import { gather } from '../../workspace/ecosystems/ecosystems.ts';
import { stepsOf } from '../suite/chains.ts';

const NARROWINGS = gather(({ suite }) => suite?.narrowings);
const SCRIPT_CALLS = gather(({ suite }) => suite?.scriptCalls);
const MOST_TESTS = 30;

function asWords(words: string[]): string {
  return words.map((word) => (/^[\w=./-]+$/.test(word) ? word : shellQuote(word))).join(' ');
}

/**
 * `line` with arguments that pick `tests`; null if its runner is unknown or out of reach of them. `commands` are
 * those that it comes down to, with its scripts read. Only a run shows whether the result does pick them.
 */
export function narrowCommand(line: string, commands: string[], tests: TestRef[]): string | null {
  if (tests.length === 0 || tests.length > MOST_TESTS || tests.some(({ unloaded }) => unloaded)) return null;
  const last = stepsOf(line)?.at(-1) ?? '';
  const [call = [], ...piped] = simpleCommands(last);
  const narrowing = NARROWINGS.find(({ runner }) => runner.test(commands.at(-1) ?? ''));
  if (!narrowing || piped.length > 0) return null;

  const names = tests.map(({ name }) => name.split(' > '));
  const words = narrowing.select(names, simpleCommands(commands.at(-1) ?? '')[0] ?? []);
  if (narrowing.runner.test(call.join(' '))) {
    const { after } = narrowing;
    if (!after) return `${line.trim()} ${asWords(words)}`;
    const end = line.lastIndexOf(last) + `${last} `.indexOf(` ${after} `) + after.length + 1;
    return `${line.slice(0, end)} ${asWords(words)}${line.slice(end)}`;
  }
  const script = SCRIPT_CALLS.find(({ program }) => program === call[0]);
  if (!script) return null;
  const separator = script.separator && !call.includes(script.separator) ? [script.separator] : [];
  return `${line.trim()} ${asWords([...separator, ...words])}`;
}
