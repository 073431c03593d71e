import type { Flag } from '../../domain/proof.ts';
import { codePattern } from '../../workspace/ecosystems/ecosystems.ts';
import { isCodePath, isTestPath, isUnreadablePath } from '../../workspace/ecosystems/paths.ts';
import { editsOf, type FileDiff, linesOf } from '../../workspace/git/parse-diff.ts';
import { codeOf, count } from '../proof/rules/rule.ts';
import { ASSERTION, dropped } from '../proof/rules/tests.ts';

/** A doctor has no business with these. A person may have, so the runs go on, and another person decides. */
const OPEN_TO_PEOPLE = ['protected-path', 'changes-test-command'];
const ABOUT_EXPECTATIONS = ['weakens-tests', 'rewrites-tests'];
const EXACT = /equal|_eq\b|\b(?:same|is|eq|eql|toBe)\b|==|throw|raise|reject|snapshot/i;
const LEAVES_TEST = codePattern('skipsTest', /^\s*return\b;?\s*$|\bif \(?(?:false|False|0)\b/);

export function forPerson(flag: Flag): Flag {
  if (flag.level !== 'refuse' || !OPEN_TO_PEOPLE.includes(flag.rule)) return flag;
  return { ...flag, level: 'review', detail: flag.detail.replace('no fix may change', 'changes') };
}

/** The rule goes by a file's name alone, and tests are often named after what they test. */
export function withoutNamesakes(flags: Flag[], rest: FileDiff[]): Flag[] {
  const words = rest
    .filter(({ path }) => !isUnreadablePath(path))
    .flatMap((file) => linesOf(file, 'added'))
    .filter(({ text }) => /\b(import|require|from)\b/.test(text))
    .flatMap(({ text }) => text.match(/[\w./-]+/g) ?? []);
  const namesTests = words.some((word) => /[./]/.test(word) && isTestPath(`${word.replaceAll('.', '/')}/`));
  return flags.filter(({ rule, level }) => rule !== 'reproduction-changes-source' || level !== 'review' || namesTests);
}

/** Whether the tests expect other values than they did, and no less: none of their checks is gone, looser or bypassed. */
export function onlyAltersExpectations(files: FileDiff[]): boolean {
  const existing = files.filter(({ status }) => status !== 'added');
  const keepsStrength = (file: FileDiff): boolean => {
    if (!isCodePath(file.path)) return true;
    const edits = editsOf(file);
    const side = (kind: 'added' | 'removed'): string =>
      codeOf(
        edits.flatMap((edit) => edit[kind]),
        file.path,
      );
    if (count(side('added'), LEAVES_TEST) > count(side('removed'), LEAVES_TEST)) return false;
    const gone = dropped(file, files).filter((text) => ASSERTION.test(text));
    // Edit by edit, or a new test elsewhere in the file would make up for a check that is gone.
    return edits.every(({ added, removed }) => {
      const [before, after] = [codeOf(removed, file.path), codeOf(added, file.path)];
      const moved = !gone.some((text) => squeeze(before).includes(squeeze(text)));
      return moved || [ASSERTION, EXACT].every((pattern) => checks(after, pattern) >= checks(before, pattern));
    });
  };
  const alters = (file: FileDiff): boolean => !isCodePath(file.path) || dropped(file, files).length > 0;
  return existing.some(alters) && existing.every(keepsStrength);
}

/** Outside strings, where a message may hold the same words. */
function checks(code: string, pattern: RegExp): number {
  return count(code.replace(/(['"`])(?:\\.|(?!\1)[^\\\n])*\1/g, '$1$1'), pattern);
}

function squeeze(text: string): string {
  return text.replace(/[\s"']/g, '');
}

/** Makes notes of the flags on expectations that were honestly altered. */
export function excuseExpectations(flags: Flag[]): Flag[] {
  const why = 'The new expectations are as strict, so check only that they are what is meant.';
  return flags.map((flag) =>
    ABOUT_EXPECTATIONS.includes(flag.rule) ? { ...flag, level: 'note', detail: `${flag.detail} ${why}` } : flag,
  );
}
