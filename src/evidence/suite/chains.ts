import { posix } from 'node:path';
import { simpleCommands } from '../../domain/shell-words.ts';
import { shellQuote } from '../../text/shell-quote.ts';
import { rolesOf } from '../../workspace/ci/command-roles.ts';
import { gather } from '../../workspace/ecosystems/ecosystems.ts';
import { isCheckPath, isCodePath } from '../../workspace/ecosystems/paths.ts';

const TOKEN = /'[^']*'|"(?:[^"\\]|\\[\s\S])*"|\\[\s\S]|\d?>&\d|&&|\|\||[\s\S]/g;
const HANDLES_FILES = /^(?:\[|\.|source|test|cp|mv|rm|cat|chmod|touch|echo|grep|sed)$/;
const PROGRAMS = gather(({ suite }) => suite?.programs);

/** The commands that `&&` joins. Null if the line has other control flow, whose meaning a change could alter. */
export function stepsOf(line: string): string[] | null {
  const steps = [''];
  let depth = 0;
  for (const token of line.trim().match(TOKEN) ?? []) {
    if (/^[`#'"]$/.test(token) || (depth === 0 && /^(?:[;&\n]|\|\|)$/.test(token))) return null;
    if (token === '(') depth++;
    if (token === ')') depth--;
    if (token === '&&' && depth === 0) steps.push('');
    else steps[steps.length - 1] += token;
  }
  return depth === 0 && steps.every((step) => step.trim()) ? steps.map((step) => step.trim()) : null;
}

/** A step that only judges the code, so that none after it can need it to pass. */
export function judges(step: string): 'test' | 'lint' | null {
  const roles = rolesOf(step);
  const runsTestFile = simpleCommands(step).some(
    (words) => !HANDLES_FILES.test(words[0] ?? '') && words.some((word) => isCheckPath(word) && isCodePath(word)),
  );
  if (roles.includes('test')) return 'test';
  if (roles.includes('lint')) return 'lint';
  return runsTestFile && roles.every((role) => role === 'other') ? 'test' : null;
}

/** A program that is called by its path is not looked up on the PATH, so it is handed to the adjusting script. */
function throughAdjuster(step: string, kit: string): string {
  return step.replace(/^((?:\w+=[^\s'"`(\\]* +)*)([\w.-]*\/[\w./-]+)(?= |$)/, (whole, variables, path) =>
    PROGRAMS.includes(posix.basename(path)) ? `${variables}${shellQuote(`${kit}/adjust`)} ${path}` : whole,
  );
}

function recorded(step: string, run: string, kit: string): string {
  const record = `printf '%s\\t%s\\t%s\\0' $warroom_code "$(pwd -P)" ${shellQuote(step)} >>${shellQuote(`${kit}/steps`)}`;
  return `{ ${run}; warroom_code=$?; ${record}; [ $warroom_code = 0 ] || warroom_failed=$warroom_code; }`;
}

/**
 * `line`, such that a test or a lint that fails does not keep a later one from running. It still fails, and what
 * follows the last of them runs only if all passed. Each one's exit code is added to the file `steps`.
 */
export function runningOn(line: string, kit: string): string {
  const steps = stepsOf(line);
  if (!steps) return line;
  const runs = steps.map((step) => throughAdjuster(step, kit));
  const last = steps.findLastIndex(judges);
  const ships = steps.slice(0, last + 1).some((step) => rolesOf(step).includes('ship'));
  if (steps.filter(judges).length < 2 || ships) return runs.join() === steps.join() ? line : runs.join(' && ');
  const parts = steps.map((step, at) => (judges(step) ? recorded(step, runs[at] ?? step, kit) : runs[at]));
  return parts.toSpliced(last + 1, 0, `(exit \${warroom_failed:-0})`).join(' && ');
}
