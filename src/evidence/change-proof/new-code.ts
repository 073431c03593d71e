import { stripVTControlCharacters } from 'node:util';
import type { RunResult } from '../../domain/command.ts';
import { inlineTestsOf, outputPattern } from '../../workspace/ecosystems/ecosystems.ts';
import { isCodePath } from '../../workspace/ecosystems/paths.ts';
import { type FileDiff, linesOf, textAfter, textBefore } from '../../workspace/git/parse-diff.ts';
import { breakageIn } from '../breakage.ts';
import type { SuiteRun } from '../compare-tests.ts';
import { describeFailure } from '../failure.ts';
import { isComment } from '../proof/rules/rule.ts';
import { docLines, languageOf } from './split-change.ts';

/** A file with one piece of its new code put out of action, in a way that lets it load. */
export interface Disabled {
  path: string;
  line: number;
  /** The file's text. A later choice is for when the one before does not compile. */
  choices: string[];
}

const ABSENT_NAME = outputPattern('absentName');
const ASSIGNED_VALUE = /(?<=[=:] *)(?:\d+\b|true\b|false\b|(['"])[^'"\\]*\1)/i;

const wordsIn = (text: string): string[] => text.match(/[\p{L}_$][\p{L}\d_$]*/gu) ?? [];

function isProductChange(path: string, source: string, changed: string): boolean {
  const inline = inlineTestsOf(path);
  return !inline || inline.product(source) !== inline.product(changed);
}

/** Each function that the change adds to `file`, made to return at once. */
export function withoutFunctions(file: FileDiff): Disabled[] {
  const { path } = file;
  const source = textAfter(file);
  const added = new Set(linesOf(file, 'added').map(({ newLine }) => newLine));
  const docs = docLines(path, source);
  const lineAt = (offset: number): number => source.slice(0, offset).split('\n').length;
  const lines = source.split('\n');
  const all = (languageOf(path)?.earlyReturns ?? []).flatMap(({ opens, code }) =>
    [...source.matchAll(opens)].flatMap(({ 0: head, index, groups = {} }) => {
      const end = index + head.length;
      const line = lineAt(index);
      const body = lineAt(end + Math.max(0, source.slice(end).search(/\S/)));
      if (!added.has(line) || !added.has(body) || docs.has(line) || isComment(lines[line - 1] ?? '', path)) return [];
      return [
        { path, line, choices: code(groups, path).map((text) => source.slice(0, end) + text + source.slice(end)) },
      ];
    }),
  );
  return all
    .filter(({ choices }) => isProductChange(path, source, choices[0] ?? source))
    .sort((a, b) => a.line - b.line);
}

function another(value: string): string {
  if (/^\d/.test(value)) return String(BigInt(value) + 1n);
  if (/^['"]/.test(value)) return `${value.slice(0, -1)}x${value.slice(-1)}`;
  const opposite = /^t/i.test(value) ? 'false' : 'true';
  return /^[a-z]/.test(value) ? opposite : opposite.charAt(0).toUpperCase() + opposite.slice(1);
}

/** Each value that the change assigns in `file`, replaced by another: new code may be only constants. */
export function withOtherValues(file: FileDiff): Disabled[] {
  const { path } = file;
  if (!isCodePath(path) && !path.endsWith('.json')) return [];
  const source = textAfter(file);
  const lines = source.split('\n');
  return linesOf(file, 'added').flatMap(({ text, newLine }) => {
    if (isComment(text, path) || !ASSIGNED_VALUE.test(text)) return [];
    const changed = lines.with(newLine - 1, text.replace(ASSIGNED_VALUE, another)).join('\n');
    return isProductChange(path, source, changed) ? [{ path, line: newLine, choices: [changed] }] : [];
  });
}

/** The names that `files` have only after the change. */
export function newNames(files: FileDiff[]): Set<string> {
  return new Set(
    files.flatMap((file) => {
      const known = new Set(wordsIn(textBefore(file)));
      return linesOf(file, 'added').flatMap(({ text }) => wordsIn(text).filter((word) => !known.has(word)));
    }),
  );
}

/**
 * The line which shows that `run` failed for want of code, and so tested nothing of it: an import, a compile error, or
 * a call of one of `names`. What the run with the whole change prints too does not count.
 */
export function missingCodeIn(run: RunResult, withChange: RunResult, names: Set<string>): string | null {
  const linesIn = ({ output }: RunResult): string[] => stripVTControlCharacters(output).split(/\r?\n/);
  const usual = new Set(linesIn(withChange).filter((line) => /\w/.test(line)));
  const lines = linesIn(run).filter((line) => !usual.has(line));
  const broke = breakageIn(lines.join('\n'), run.exitCode);
  if (broke) return broke.line;
  const lacksName = (line: string): boolean =>
    ABSENT_NAME.test(line) && wordsIn(line.replace(ABSENT_NAME, '')).some((word) => names.has(word));
  return lines.find(lacksName)?.trim() ?? null;
}

/** Whether `failed` are all files that crashed as they loaded. A script that asserts as it loads has tested something. */
export function crashesOnLoad({ run, results }: SuiteRun, failed: string[]): boolean {
  const isUnloaded = (name: string): boolean => results.cases.some((test) => test.name === name && test.unloaded);
  return failed.length > 0 && failed.every(isUnloaded) && describeFailure(run).kind !== 'assertion';
}
