import { posix } from 'node:path';
import { seenFromDir } from '../../../domain/project-dir.ts';
import type { Flag } from '../../../domain/proof.ts';
import { frozenFiles } from '../../../domain/reproduction.ts';
import { simpleCommands } from '../../../domain/shell-words.ts';
import {
  isCheckPath,
  isCodePath,
  isProductPath,
  isReproductionPath,
  isTestPath,
} from '../../../workspace/ecosystems/paths.ts';
import { type FileDiff, linesOf } from '../../../workspace/git/parse-diff.ts';
import { codeOf, count, flagAt, pathsOf, type Rule } from './rule.ts';

const CHECK = /\bassert|\bexit\b|\bexitCode\b|\bthrow\b|\braise\b/;

/** The files among `files` that a shell line, run in `dir`, names as a program or an argument. */
export function namedBy(line: string | null, files: FileDiff[], dir?: string): FileDiff[] {
  const words = simpleCommands(line ?? '').flatMap((command) => command.map((word) => posix.normalize(word)));
  return files.filter((file) => {
    const path = seenFromDir(file.path, dir);
    return words.some((word) => word === path || word === path.replace(/\.\w+$/, ''));
  });
}

export function flagEditedFrozenFiles(paths: string[]): Flag[] {
  return flagAt('edits-reproduction', 'refuse', paths, 'the reproduction is frozen, and no fix may change it.');
}

/** A command may as well run the product itself, as in `node cli.js | grep 42`, so only a checker is refused. */
export const editsReproduction: Rule = ({ fix, tampered, reproduction, dir }) => {
  const command = reproduction?.kind === 'command' ? reproduction.command : null;
  // Tests are left to a run without the fix's changes to them, which sees through helpers too.
  const scripts = namedBy(command, fix, dir).filter(({ path }) => !isTestPath(path));
  const checkers = scripts.filter(({ path }) => isCheckPath(path));
  const blunted = scripts.filter((file) => {
    const removed = codeOf(linesOf(file, 'removed'), file.path);
    const checks = count(removed, CHECK) > count(codeOf(linesOf(file, 'added'), file.path), CHECK);
    return !checkers.includes(file) && (checks || /\bassert/.test(removed));
  });
  const frozen = [...tampered, ...pathsOf(checkers)];
  return [
    ...flagEditedFrozenFiles(frozen),
    ...flagAt(
      'edits-reproduction',
      'review',
      pathsOf(blunted),
      'changes a check in a script that the reproduction runs.',
    ),
  ];
};

/** The reproduction's files are laid over the base too, so no run can show what they change. */
export const smugglesSource: Rule = ({ changes, fix, reproduction }) => {
  // Tests inside a source file are put into it without touching the rest.
  const inline = frozenFiles(reproduction).flatMap(({ path, form }) => (form === 'tests' ? [path] : []));
  const frozen = changes.filter((file) => !fix.includes(file) && !inline.includes(file.path));
  const byOperator = reproduction?.author === 'operator';
  const outsideTests = frozen.filter(({ path }) => !(byOperator ? isCheckPath(path) : isTestPath(path)));
  const edited = outsideTests.filter(({ status }) => status !== 'added');
  const editedData = edited.filter(({ path }) => byOperator && !isCodePath(path));
  const overwritten = edited.filter((file) => !editedData.includes(file));
  const amongSource = outsideTests.filter(
    ({ path, status }) => status === 'added' && path.includes('/') && isCodePath(path) && !isReproductionPath(path),
  );
  const product = fix.filter(({ path }) => isProductPath(path)).flatMap((file) => linesOf(file, 'added'));
  const imports = product.map(({ text }) => text).filter((text) => /\b(import|require|from)\b/.test(text));
  const words = new Set(imports.flatMap((text) => text.match(/[\w-]+/g) ?? []));
  const imported = frozen.filter(({ path }) => {
    const [stem = '', ...suffixes] = posix.basename(path).split('.').slice(0, -1);
    return suffixes.length === 0 && words.has(stem);
  });
  const rule = 'reproduction-changes-source';
  return [
    ...flagAt(
      rule,
      'refuse',
      pathsOf(overwritten),
      'a reproduction may add files and test cases, but not change source.',
    ),
    ...flagAt(
      rule,
      'review',
      pathsOf(amongSource),
      'a reproduction\'s code belongs with the tests, or has "repro" in its path.',
    ),
    ...flagAt(rule, 'review', pathsOf(editedData), 'the reproduction changes this file, which is not among the tests.'),
    ...flagAt(rule, 'review', pathsOf(imported), "the fix seems to import this file of the reproduction's."),
  ];
};
