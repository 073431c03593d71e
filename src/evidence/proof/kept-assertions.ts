import { truncate } from '../../domain/text.ts';
import { codePattern } from '../../workspace/ecosystems/ecosystems.ts';
import { without } from '../compare-tests.ts';
import { count, isComment } from './rules/rule.ts';
import { ASSERTION, SKIP } from './rules/tests.ts';

const FAILS_BY_HAND = /\b(throw|raise|panic!?)\b|\bexit\W+[1-9]|^\s*(\[\[?|test) [^(]/;
const LOOP = /^\W*(for|while|until|do|loop)\b|\.times\b/;
const GUARD = /^\W*(if|unless|else|elif|elsif|case|switch)\b|\b(waitFor\w*|[eE]ventually|poll|toPass|suppress)\b/;
const RETRY = /retry|retrie[sd]|rerun|@flaky|\.flaky\b|flaky\(/i;
const CATCH = /\b(catch|except|rescue|recover)\b|\|\| *(true|:)/;
const LEAVES = codePattern('exitsWithSuccess', /\breturn *;? *\}?$|\breturn (if|unless) |\bexit 0\b/);
const ASSIGNMENT = /([A-Za-z_]\w*) *(?::[^=\n]*)?=(?![=>])/g;
const NUMBER = /\d[\d_.]*(e-?\d+)?/g;
const LONGEST_STATEMENT = 200;

const indentOf = (line: string): number => line.search(/\S/);

/** Waiting for a value is how many flaky tests are mended, so `await` makes no difference. */
function plain(code: string): string {
  return code
    .replace(/\bawait\b|[\s;]/g, '')
    .replaceAll('"', "'")
    .replace(/,(?=[)\]}]|$)/g, '');
}

/** The line at `at`, with those that follow until its brackets close and its chain of calls ends. */
function statementAt(lines: string[], at: number): string {
  let text = '';
  for (const line of lines.slice(at, at + LONGEST_STATEMENT)) {
    const bare = text.replace(/'[^'\n]*'|"[^"\n]*"/g, '');
    if (text && count(bare, /[([]/) <= count(bare, /[)\]]/) && !/^\s*\.\w/.test(line)) break;
    text += `${line}\n`;
  }
  return text.trim();
}

/** The lines that open the blocks around the one at `at`. */
function blocksAround(lines: string[], at: number): string[] {
  const openers: string[] = [];
  let depth = indentOf(lines[at] ?? '');
  for (const line of lines.slice(0, at).reverse()) {
    if (indentOf(line) >= depth) continue;
    openers.push(line);
    depth = indentOf(line);
  }
  return openers;
}

/** Each assertion with the conditions and loops that it stands in, which decide as much as it does. */
function assertionsOf(lines: string[]): { text: string; key: string }[] {
  return lines.flatMap((line, at) => {
    if (!ASSERTION.test(line) && !FAILS_BY_HAND.test(line)) return [];
    if (/^\s*(import|from|use|(const|let|var) .*= *require\()/.test(line)) return [];
    const guards = blocksAround(lines, at).filter((opener) => LOOP.test(opener) || GUARD.test(opener));
    const text = statementAt(lines, at);
    return [{ text, key: plain([...guards, text].join('\n')) }];
  });
}

function assignsAny(line: string, names: Set<string>): boolean {
  return [...line.matchAll(ASSIGNMENT)].some(([, name = '']) => names.has(name));
}

/** How many lines inside a loop give a new value to one of `names`. */
function assignmentsInLoops(lines: string[], names: Set<string>): number {
  const inLoop = (line: string, at: number): boolean =>
    /^\W*(while|until|do)\b/.test(line) || blocksAround(lines, at).some((opener) => LOOP.test(opener));
  return lines.filter((line, at) => assignsAny(line, names) && inLoop(line, at)).length;
}

/** How a test file's new text checks less than its old one, such as "skips a test"; null if it checks as much. */
export function howLoosened(path: string, before: string, after: string): string | null {
  const codeOf = (text: string): string[] =>
    text
      .replace(/^\s*\/\*[\s\S]*?\*\//gm, '')
      .split(/\r?\n/)
      .filter((line) => line.trim() !== '' && !isComment(line, path));
  const [was, is] = [codeOf(before), codeOf(after)];
  const grows = (pattern: RegExp): boolean => count(is.join('\n'), pattern) > count(was.join('\n'), pattern);
  if (grows(SKIP)) return 'skips a test';
  if (grows(RETRY)) return 'retries a test';
  if (grows(CATCH)) return 'catches a failure';
  if (grows(LEAVES)) return 'can leave a test before its assertions';

  const assertions = assertionsOf(was);
  const [lost] = without(
    assertions.map(({ key }) => key),
    assertionsOf(is).map(({ key }) => key),
  );
  const text = assertions.find(({ key }) => key === lost)?.text;
  if (text) return `removes, changes or wraps \`${truncate(text.replace(/\s+/g, ' '), 100)}\``;

  const checked = new Set(assertions.flatMap((assertion) => assertion.text.match(/[A-Za-z_]\w*/g) ?? []));
  if (assignmentsInLoops(is, checked) > assignmentsInLoops(was, checked)) return 'repeats a step until it passes';
  const shapes = without(is, was).map((line) => plain(line).replace(NUMBER, '0'));
  const retuned = without(was.map(plain), is.map(plain)).find(
    (line) => shapes.includes(line.replace(NUMBER, '0')) && isConstantIn(line, was, checked),
  );
  return retuned ? 'changes a number that an assertion compares with' : null;
}

function isConstantIn(plainLine: string, lines: string[], names: Set<string>): boolean {
  const line = lines.find((one) => plain(one) === plainLine) ?? '';
  return assignsAny(line, names) && /= *[-\d][\d_.e* +-]*;?\s*$/.test(line);
}
