import { posix } from 'node:path';
import { indentOf, isRemark } from '../../evidence/regression/revert/layout.ts';
import { codePattern, inlineTestsOf } from '../../workspace/ecosystems/ecosystems.ts';
import { isTestPath } from '../../workspace/ecosystems/paths.ts';
import { type Definition, definitionAround, type Span, spanAt } from './outline.ts';
import { type SourceFile, type SourceFiles, sameLanguage, stemOf } from './source-files.ts';

/** A file of the change, and what in it changed. */
export interface Changed {
  file: SourceFile;
  functions: Definition[];
  /** The added and removed lines. */
  edited: string[];
  /** Definitions that are gone, and whose callers may not be. */
  removedNames: string[];
}

export interface Excerpt extends Span {
  file: SourceFile;
}

/** Each list has the most telling first. */
export type Related = Record<'definitions' | 'callers' | 'tests', Excerpt[]>;

const LIMITS = {
  names: 60,
  filesToRead: 30,
  definitionLines: 80,
  callerLines: 50,
  around: 6,
  ofOneName: 3,
  tests: 12,
  lineLength: 400,
};
const WORD = /[A-Za-z_$][\w$]+/g;
const CALL = /[A-Za-z_$][\w$]*(?=[!?]?\()|\b[A-Z]\w+/g;
const MEMBER = /(?<=\.)[A-Za-z_]\w+/g;
const QUOTED = /"[^"]*"|'[^']*'/g;
const LONG_TEXT = /("""|''')[\s\S]*?\1/g;
const ASSIGNED = /(?<![.\w$])[A-Za-z_$][\w$]+(?= :?= )/g;
const CLASS_MEMBER = /\b([A-Z]\w+)\.\w+/g;
const IMPORT_WORD = codePattern('importWord', /import|from|use|using|#include|require\w*/).source;
const IMPORT = new RegExp(`^\\s*${IMPORT_WORD} |\\b${IMPORT_WORD}[ (]['"][^'"]*['"]\\)?;?\\s*$`);
const TEST_START = codePattern('declaresTest', /\b(?:it|test|specify)(?:\.\w+)?(?:\(| ['"])/);
const CALLED_BY_OTHER_NAME = codePattern('calledByOtherName');

const plain = (name: string): string => name.replace(/[_-]/g, '').toLowerCase();
const unique = <T>(items: T[]): T[] => [...new Set(items)];

function wordsIn(lines: string[], pattern: RegExp): string[] {
  return lines.flatMap((line) => (isRemark(line) ? [] : (line.replace(QUOTED, '').match(pattern) ?? [])));
}

function bodiesOf({ file, functions }: Changed): string[] {
  const bodies = functions.flatMap(({ at, end, isType }) => (isType ? [] : file.lines.slice(at, end)));
  return bodies.join('\n').replace(LONG_TEXT, '').split('\n');
}

/** Whether a file imports the other, or calls something by its name, as in `TaxRate.of` for tax_rate. */
function mentions({ lines }: SourceFile, other: SourceFile): boolean {
  const stem = plain(stemOf(other.path));
  const namesIn = (line: string): string[] => line.match(IMPORT.test(line) ? /[\w-]+/g : /\b\w+(?=\.\w|::)/g) ?? [];
  return lines.some((line) => namesIn(line.slice(0, LIMITS.lineLength)).some((name) => plain(name) === stem));
}

/** Those of `paths` in the file's language: named after it or by it, then the nearest. */
async function readNearest(files: SourceFiles, own: SourceFile, paths: string[]): Promise<SourceFile[]> {
  const [stem, text] = [stemOf(own.path).toLowerCase(), own.lines.join('\n')];
  const distance = (path: string): number => {
    const isNamed = stemOf(path).toLowerCase().includes(stem) || text.includes(stemOf(path));
    return (isNamed ? 0 : 100) + posix.relative(posix.dirname(own.path), path).split('/').length;
  };
  const nearest = paths
    .filter((path) => path !== own.path && sameLanguage(path, own.path))
    .map((path) => ({ path, distance: distance(path) }))
    .sort((a, b) => a.distance - b.distance)
    .slice(0, LIMITS.filesToRead);
  const read = await Promise.all(nearest.map(({ path }) => files.read(path)));
  return read.filter((file) => file !== null);
}

async function definitionsUsed(files: SourceFiles, changed: Changed): Promise<Excerpt[]> {
  const { file: own, edited } = changed;
  const bodies = bodiesOf(changed);
  const used = [...edited, ...bodies];
  const [calls, members] = [new Set(wordsIn(used, CALL)), new Set(wordsIn(used, MEMBER))];
  const variables = new Set(wordsIn(bodies, ASSIGNED).filter((name) => !calls.has(name)));
  // Not every language puts brackets after a call, so any word counts, after those that look like calls.
  const names = unique([CALL, MEMBER, WORD].flatMap((pattern) => wordsIn(used, pattern)))
    .filter((name) => !variables.has(name))
    .slice(0, 2 * LIMITS.names);
  const named = (file: SourceFile, name: string): Excerpt[] =>
    file.definitions
      .filter((definition) => definition.name === name)
      .map(({ start, end }) => ({ file, start, end: Math.min(end, start + LIMITS.definitionLines) }));
  const paths = await files.defining(names.filter((name) => named(own, name).length === 0));
  const others = await readNearest(
    files,
    own,
    paths.filter((path) => !isTestPath(path)),
  );
  const importedFiles = others.filter((file) => mentions(own, file));
  return names.flatMap((name) => {
    // What follows a dot with no brackets is a field, or a method of some class.
    const isMethodIn = ({ definitions, lines }: SourceFile): boolean =>
      definitions.some((one) => one.name === name && indentOf(lines[one.at]) !== '');
    const holders = others.filter((file) => named(file, name).length > 0);
    const imported = holders.filter((file) => importedFiles.includes(file));
    const likely = holders.filter((file) => calls.has(name) || (members.has(name) && isMethodIn(file)));
    // Among many of one name, and with no import to go by, any choice would mislead.
    const guessed = likely.length <= LIMITS.ofOneName ? likely : [];
    const found = [[own], imported, guessed].map((some) => some.flatMap((file) => named(file, name)));
    return found.find(({ length }) => length > 0)?.slice(0, LIMITS.ofOneName) ?? [];
  });
}

/** The test or the function that holds line `at`, or the lines around it if that is long. */
function excerptAround(file: SourceFile, at: number): Excerpt {
  const { lines, definitions } = file;
  const fits = (span: Span | undefined): boolean =>
    span !== undefined && at < span.end && span.end - span.start <= LIMITS.callerLines;
  const from = Math.max(0, at - LIMITS.callerLines);
  const depth = indentOf(lines[at]).length;
  const test = lines
    .slice(from, at + 1)
    .findLastIndex((line) => indentOf(line).length <= depth && TEST_START.test(line));
  const holders = [
    test < 0 ? undefined : spanAt(lines, from + test),
    definitionAround(definitions, at, LIMITS.callerLines),
  ];
  const near = { start: Math.max(0, at - LIMITS.around), end: Math.min(lines.length, at + LIMITS.around + 1) };
  const { start, end } = holders.find(fits) ?? near;
  return { file, start, end };
}

/** The lines that use one of `own`'s names. A member of some other class, such as `Math.max`, is a namesake. */
function linesUsing({ lines, definitions }: SourceFile, own: SourceFile, names: string[]): number[] {
  const classes = [
    stemOf(own.path),
    ...own.definitions.map(({ name }) => name),
    ...wordsIn(
      lines.filter((line) => IMPORT.test(line)),
      WORD,
    ),
  ].map(plain);
  const withoutOthers = (line: string): string =>
    line.replace(CLASS_MEMBER, (whole, name: string) => (classes.includes(plain(name)) ? whole : name));
  return lines.flatMap((line, at) => {
    const uses = (name: string): boolean =>
      names.includes(name) && !definitions.some((one) => one.at === at && one.name === name);
    return !IMPORT.test(line) && wordsIn([withoutOthers(line)], WORD).some(uses) ? at : [];
  });
}

/** A constructor is called by its class's name, and a file's one export by the file's. */
function calledAs({ definitions, path }: SourceFile, { name, at }: Definition): string {
  if (!CALLED_BY_OTHER_NAME.test(name)) return name;
  return definitions.findLast((one) => one.isType && one.at < at && at < one.end)?.name ?? stemOf(path);
}

/** Takes the first of each list, then the second of each, so that no one list uses up a budget. */
export function inTurns<T>(lists: T[][]): T[] {
  const longest = Math.max(0, ...lists.map(({ length }) => length));
  return Array.from({ length: longest }, (_, at) => lists.flatMap((list) => list.slice(at, at + 1))).flat();
}

async function users(files: SourceFiles, changed: Changed): Promise<Pick<Related, 'callers' | 'tests'>> {
  const { file: own, functions, removedNames } = changed;
  const names = unique([...functions.map((one) => calledAs(own, one)), ...removedNames]).slice(0, LIMITS.names);
  // A private function is tested through the functions that call it.
  const outer = linesUsing(own, own, names).flatMap((at) => definitionAround(own.definitions, at, Infinity) ?? []);
  const through = unique(outer.filter(({ isType }) => !isType).map(({ name }) => name)).slice(0, LIMITS.names);
  const paths = await files.holding(unique([...names, ...through]));
  const tests = await readNearest(files, own, paths.filter(isTestPath));
  const product = await readNearest(
    files,
    own,
    paths.filter((path) => !isTestPath(path)),
  );
  const usesIn = (some: SourceFile[], wanted: string[]): Excerpt[] =>
    some.flatMap((file) => linesUsing(file, own, wanted).map((at) => excerptAround(file, at)));
  const importers = product.filter((file) => mentions(file, own));
  // A file with its own function of that name, and no sign of ours, calls its own.
  const rest = product.filter(
    (file) => !importers.includes(file) && !file.definitions.some(({ name }) => names.includes(name)),
  );
  const uses = inTurns([own, ...importers, ...rest].map((file) => usesIn([file], names)));
  const inline = uses.filter(isInlineTest);
  return {
    callers: uses.filter((use) => !inline.includes(use)),
    tests: [...inline, ...usesIn(tests, names), ...usesIn(tests, through)].slice(0, LIMITS.tests),
  };
}

function isInlineTest({ file, start, end }: Excerpt): boolean {
  return inlineTestsOf(file.path) !== undefined && file.lines.slice(start, end).some((line) => TEST_START.test(line));
}

/** What a reader of one changed file would look up. It goes by names, so it may take in a namesake. */
export async function findRelated(files: SourceFiles, changed: Changed): Promise<Related> {
  return { definitions: await definitionsUsed(files, changed), ...(await users(files, changed)) };
}
