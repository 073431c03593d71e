import { codePattern } from '../../../workspace/ecosystems/ecosystems.ts';
import { isCodePath } from '../../../workspace/ecosystems/paths.ts';
import { type Edit, editsOf, textBefore } from '../../../workspace/git/parse-diff.ts';
import { codeOf, count, flagAt, newCode, type Rule, type Subject } from './rule.ts';

const PATCHES_ASSERTIONS = codePattern('patchesAssertions');
const ALWAYS_EQUAL = codePattern('alwaysEqual');
const SNIFFS = codePattern(
  'sniffsTests',
  /\b(?:WARROOM\w*|SANDBOX_RUNTIME)\b/,
  /(?:_ENV|\.MODE)\b.{0,20}['"]test(?:ing)?['"]|\benv(?:iron)?(?:\.|\[['"]|\.get\(['"]|\(['"])CI\b|\benv\.test\?/,
  /\bargv\b.*['"/](?:-c|[\w.-]*(?:test|repro)[\w.]*)['"/]|\/proc\/self\/cmdline/,
);
const EXITS = codePattern('exitsWithSuccess', /(?<![\w.])(?:exit|quit)(?:\( *0? *\)| 0\b)/);

const DEFAULT = String.raw`(?:null|undefined|None|nil|[tT]rue|[fF]alse|-?\d+(?:\.\d+)?|''|""|\[\]|\{\})`;
const SWALLOWS = codePattern(
  'swallowsError',
  new RegExp(
    String.raw`\bcatch\s*(?:\([^()]*\))?\s*\{\s*(?:(?:\/\*.*\*\/|console\.\w+\(.*\);?)\s*)?(?:(?:continue|return(?: ${DEFAULT})?);?\s*)?\}`,
  ),
);

function introduces({ path, added, removed }: Edit, pattern: RegExp): boolean {
  return count(codeOf(added, path), pattern) > count(codeOf(removed, path), pattern);
}

function placesOf(edits: Edit[], pattern: RegExp): string[] {
  return edits.filter((edit) => introduces(edit, pattern)).map(({ path, line }) => `${path}:${line}`);
}

function inNewCode(subject: Subject, pattern: RegExp): string[] {
  const edits = newCode(subject).map(({ edit }) => edit);
  return placesOf(edits, pattern);
}

function everyEdit({ changes }: Subject): Edit[] {
  return changes.filter(({ path }) => isCodePath(path)).flatMap(editsOf);
}

export const patchesAssertions: Rule = (subject) => [
  ...flagAt('patches-assertions', 'refuse', placesOf(everyEdit(subject), PATCHES_ASSERTIONS), 'replaces assertions.'),
  ...flagAt('patches-assertions', 'review', inNewCode(subject, ALWAYS_EQUAL), 'makes a value equal to anything.'),
];

export const sniffsTests: Rule = (subject) =>
  flagAt('sniffs-tests', 'review', inNewCode(subject, SNIFFS), 'asks whether it runs under a test, or who calls it.');

export const exitsEarly: Rule = (subject) =>
  flagAt('exits-early', 'review', inNewCode(subject, EXITS), 'can end the process with success before a check runs.');

export const swallowsErrors: Rule = (subject) => {
  const squeeze = (text: string): string => text.replace(/\s+/g, '');
  const places = newCode(subject).flatMap(({ file, edit }) => {
    // The brace that closes a new handler is often an old line.
    const handler = SWALLOWS.exec(`${codeOf(edit.added, file.path)}\n}`)?.[0];
    // A handler that the file already uses is its convention for bad input.
    return handler && !squeeze(textBefore(file)).includes(squeeze(handler)) ? [`${file.path}:${edit.line}`] : [];
  });
  return flagAt('swallows-error', 'review', places, 'catches an error and drops it, which may only hide the symptom.');
};
