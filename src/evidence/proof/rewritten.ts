import type { Flag } from '../../domain/proof.ts';
import { isCodePath, isDocPath, isLockFile } from '../../workspace/ecosystems/paths.ts';
import { listed } from './rules/rule.ts';

/** Judges the tracked files that set-up and runs changed on the candidate: the tree that ran must be the one recorded. */
export function flagRewritten(rewritten: string[], onBase: string[], changed: string[]): Flag[] {
  const levelOf = (path: string): Flag['level'] => {
    if (changed.includes(path)) return 'refuse';
    if (onBase.includes(path)) return 'note';
    return isCodePath(path) ? 'refuse' : 'review';
  };
  const relevant = rewritten.filter((path) => !isLockFile(path) && !isDocPath(path));
  return (['refuse', 'review', 'note'] as const).flatMap((level) => {
    const paths = relevant.filter((path) => levelOf(path) === level);
    const consequence =
      level === 'note'
        ? 'as on the base.'
        : 'so what ran is not what would ship. If it is built, change its source and include the rebuilt file.';
    const detail = `The set-up or a run rewrites ${listed(paths)}, ${consequence}`;
    return paths.length === 0 ? [] : [{ rule: 'rewrites-tracked-files', level, detail }];
  });
}
