// Finds functions by their first line and their indentation, which needs no parser for any language.
import { definitionsIn } from '../../evidence/locate/definitions.ts';
import { indentOf, isRemark } from '../../evidence/regression/revert/layout.ts';
import { codePattern } from '../../workspace/ecosystems/ecosystems.ts';

/** Lines `start` to `end` of a file, counted from 0 and without `end`. */
export interface Span {
  start: number;
  end: number;
}

export interface Definition extends Span {
  name: string;
  /** A class, module or the like, which holds functions. */
  isType: boolean;
  /** The line that names it. `start` takes in the comment above. */
  at: number;
}

const DEFINES = codePattern('definesFunction');
const BODY_GOES_ON = new RegExp(`^\\s*${codePattern('continuesFunction', /[{)\]}]|end\b/).source}`);
const TYPE = /^[^(=]*\b(?:class|(?:def)?module|impl|trait|interface|object|struct|enum|record|protocol)\b/;
const CONTROL = /^\W*(?:if|else|elif|for|foreach|while|switch|catch|match|when|using|lock|synchronized|with|return)\b/;
const DECORATION = /^\s*(?:@|#\[|\[[A-Z])/;
const LIMITS = { signatureLines: 12, linesAbove: 12, lineLength: 400 };

/** The signature that starts at `at` as one line, with its parameters left out and its opening brace. */
function signatureAt(lines: string[], at: number): string {
  const rest = lines.slice(at, at + LIMITS.signatureLines).map((line) => line.slice(0, LIMITS.lineLength).trim());
  const text = rest.join('\n');
  const open = text.indexOf('(');
  if (open === -1 || open > (rest[0]?.length ?? 0)) return '';
  let depth = 0;
  for (let index = open; index < text.length; index++) {
    if (text[index] === '(') depth++;
    if (text[index] !== ')' || --depth > 0) continue;
    const [after = '', next = ''] = text.slice(index + 1).split('\n');
    const brace = next.startsWith('{') || next.startsWith('throws ') ? ' {' : '';
    const head = text
      .slice(0, open)
      .replace(/\w+::/g, '')
      .replace(/<[\w, ]*>$/, '');
    return `${head}()${after.replace(/\{.*\}$/, '{')}${brace}`;
  }
  return '';
}

/** The name that line `at` defines, if any. */
export function nameAt(lines: string[], at: number): string | undefined {
  const line = (lines[at] ?? '').slice(0, LIMITS.lineLength);
  if (isRemark(line) || CONTROL.test(line)) return undefined;
  const own = DEFINES.exec(line)?.slice(1).find(Boolean);
  const signature = signatureAt(lines, at);
  const name = own ?? definitionsIn([line])[0] ?? definitionsIn([indentOf(line) + signature])[0];
  return name === 'function' ? undefined : name;
}

/** The line at `at` with the comment above it, what is indented under it, and the line that closes it. */
export function spanAt(lines: string[], at: number): Span {
  const depth = indentOf(lines[at]).length;
  let end = at + 1;
  for (let index = end; index < lines.length; index++) {
    const line = lines[index] ?? '';
    // A comment or a preprocessor's line may stand further left than the body around it.
    if (isRemark(line) || /^#\w/.test(line)) continue;
    const own = indentOf(line).length;
    if (own < depth || (own === depth && !BODY_GOES_ON.test(line))) break;
    end = index + 1;
  }
  const isPreface = (line = ''): boolean => line.trim() !== '' && (isRemark(line) || DECORATION.test(line));
  let start = at;
  while (at - start < LIMITS.linesAbove && isPreface(lines[start - 1])) start--;
  return { start, end };
}

export function definitionsOf(lines: string[]): Definition[] {
  return lines.flatMap((line, at) => {
    const name = nameAt(lines, at);
    return name === undefined ? [] : { name, at, isType: TYPE.test(line), ...spanAt(lines, at) };
  });
}

/** The outermost function around a line that has at most `most` lines; else the innermost definition of any kind. */
export function definitionAround(definitions: Definition[], line: number, most: number): Definition | undefined {
  const around = definitions.filter(({ start, end }) => start <= line && line < end);
  return around.find(({ isType, start, end }) => !isType && end - start <= most) ?? around.at(-1);
}
