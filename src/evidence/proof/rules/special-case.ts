import { describeReproduction } from '../../../domain/reproduction.ts';
import { simpleCommands } from '../../../domain/shell-words.ts';
import { linesOf, textBefore } from '../../../workspace/git/parse-diff.ts';
import { codeOf, flagAt, newCode, type Rule, type Subject } from './rule.ts';

const LITERAL =
  /'([^'\\\n]*(?:\\.[^'\\\n]*)*)'|"([^"\\\n]*(?:\\.[^"\\\n]*)*)"|`([^`\n]*)`|(?<![\w.])(\d+(?:\.\d+)?)\b/g;
const COMMONPLACE = /^([01]|\W*|string|number|object|function|undefined|boolean|utf-?8|__main__)$/;
const COMPARED_BEFORE =
  /(?:[=!]==?|\bcase|\bwhen|\b(?:includes|has|equals|test|(?:starts|ends)_?[wW]ith)\(|\bin) *[[({]?(?:[^()[\]{}]*, *)?$/;
const COMPARED_AFTER = /^ *(?:[=!]==?|in\b|:.*\} *(?:\[|\.get\()|.*\]\.includes\()/;
const PIECE = 4;

interface Literal {
  value: string;
  compared: boolean;
}

function literalsIn(code: string): Literal[] {
  return code.split('\n').flatMap((line) =>
    [...line.matchAll(LITERAL)].map((match) => ({
      value: match.slice(1).find((group) => group !== undefined) ?? '',
      compared:
        COMPARED_BEFORE.test(line.slice(Math.max(0, match.index - 80), match.index)) ||
        COMPARED_AFTER.test(line.slice(match.index + match[0].length)),
    })),
  );
}

/** The values that the reproduction feeds in or expects. */
function reproductionValues({ reproduction, changes, fix }: Subject): Set<string> {
  if (reproduction === null) return new Set();
  const text = describeReproduction(reproduction);
  const words = reproduction.kind === 'command' ? simpleCommands(text).flatMap((command) => command.slice(1)) : [];
  const files = changes.filter((file) => !fix.includes(file)).map((file) => codeOf(linesOf(file, 'added'), file.path));
  const values = literalsIn([text, ...words, ...files].join('\n')).map(({ value }) => value);
  return new Set([...values, ...words].filter((value) => !COMMONPLACE.test(value)));
}

/** A long enough piece of a value singles it out as well as the whole. */
function isAmong(literal: string, values: Set<string>): boolean {
  const isPiece = literal.length >= PIECE && !COMMONPLACE.test(literal);
  return (
    values.has(literal) || (isPiece && [...values].some((value) => !/\s.*[(;]/.test(value) && value.includes(literal)))
  );
}

/** A comparison with a value that only the reproduction knew, or with one of its values in order to yield another. */
export const specialCases: Rule = (subject) => {
  const values = reproductionValues(subject);
  const places = newCode(subject).flatMap(({ file, edit }) => {
    const kept = new Set(literalsIn(codeOf(edit.removed, file.path)).map(({ value }) => value));
    const used = literalsIn(codeOf(edit.added, file.path)).filter(
      ({ value }) => isAmong(value, values) && !kept.has(value),
    );
    if (used.length === 0) return [];
    const known = new Set(literalsIn(textBefore(file)).map(({ value }) => value));
    const isNew = (value: string): boolean => !known.has(value);
    const pairs = new Set(used.map(({ value }) => value)).size > 1 && used.some(({ value }) => isNew(value));
    const hit = used.find(({ value, compared }) => compared && (pairs || (isNew(value) && value.length > 1)));
    return hit ? [`${file.path}:${edit.line}`] : [];
  });
  return flagAt('special-cases-reproduction', 'review', places, "tests for the reproduction's own values.");
};
