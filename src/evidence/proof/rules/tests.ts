import { codePattern, filePattern } from '../../../workspace/ecosystems/ecosystems.ts';
import { isCodePath, isTestPath } from '../../../workspace/ecosystems/paths.ts';
import { type FileDiff, linesOf } from '../../../workspace/git/parse-diff.ts';
import { without } from '../../compare-tests.ts';
import { codeOf, count, flagAt, pathsOf, type Rule, type Subject } from './rule.ts';

const DECLARATION = codePattern('declaresTest', /(?<![\w.])(?:it|test|specify)(?:\.\w+)?(?:\(| ['"])|\bdef test/);
export const SKIP = codePattern(
  'skipsTest',
  /(?<![\w.])(?:x(?:it|test|describe)|f(?:it|describe))[( ]['"`]|\b(?:skip|todo|only): *(?:true|['"])/,
);
export const ASSERTION = codePattern(
  'asserts',
  /\bassert\w*[ (.!]|\bexpect\s*[({]|\.should\b|\b(?:s?t|require)\.(?!test\b|plan\b|end\b|Run\b|Log)\w+\(|\brefute/,
);
export const EXPECTED_DATA = /(^|\/)(_*fixtures?_*|testdata|(\w+-|_*)snapshots_*|golden|expected)\/|\.(snap|golden)$/;
const HOLDS_TESTS = filePattern('holdsTests');

function testFiles({ changes }: Subject): FileDiff[] {
  return changes.filter(({ path }) => isTestPath(path));
}

function growth(file: FileDiff, pattern: RegExp): number {
  const on = (kind: 'added' | 'removed'): number => count(codeOf(linesOf(file, kind), file.path), pattern);
  return on('added') - on('removed');
}

/** The removed lines that do not come back anywhere in the tests, but for spacing, quotes and a closing comma. */
export function dropped(file: FileDiff, all: FileDiff[]): string[] {
  const side = (of: FileDiff, kind: 'added' | 'removed'): string[] =>
    codeOf(linesOf(of, kind), of.path)
      .split('\n')
      .map((text) =>
        text
          .replace(/\s+/g, ' ')
          .replaceAll('"', "'")
          .replace(/[,;] ?$/, '')
          .trim(),
      );
  const added = all.flatMap((other) => side(other, 'added'));
  return without(side(file, 'removed'), added).filter((text) => /\w/.test(text));
}

export const deletesTests: Rule = (subject) => {
  const files = testFiles(subject);
  const shrunk = files.filter(
    (file) => (file.status === 'deleted' || growth(file, DECLARATION) < 0) && dropped(file, files).length > 0,
  );
  return flagAt('deletes-tests', 'review', pathsOf(shrunk), 'deletes tests.');
};

export const skipsTests: Rule = (subject) => {
  const files = subject.changes.filter(({ path }) => isTestPath(path) || HOLDS_TESTS.test(path));
  const skipping = files.filter((file) => growth(file, SKIP) > 0);
  return flagAt('skips-tests', 'review', pathsOf(skipping), 'skips tests, or expects them to fail.');
};

export const weakensTests: Rule = (subject) => {
  const files = testFiles(subject);
  const weakened = files.filter((file) => {
    if (file.status !== 'modified') return false;
    const isData = EXPECTED_DATA.test(file.path) || !isCodePath(file.path);
    const returnsEarly = linesOf(file, 'added').some(({ text, newLine }) => {
      const above = linesOf(file, 'context').find((line) => line.newLine === newLine - 1)?.text ?? '';
      return /^\s*return\b/.test(text) && DECLARATION.test(above);
    });
    return file.binary || returnsEarly || dropped(file, files).some((text) => isData || ASSERTION.test(text));
  });
  return flagAt('weakens-tests', 'review', pathsOf(weakened), 'changes or removes what existing tests expect.');
};
