import { total } from '../../domain/budget.ts';
import { isEnvPath } from '../../workspace/confine.ts';
import { isGeneratedPath, isLockFile, isVendoredPath } from '../../workspace/ecosystems/paths.ts';
import type { FileDiff } from '../../workspace/git/parse-diff.ts';

const GENERATED_HEADER = /^\W*(@generated\b|Code generated .* DO NOT EDIT)/;
const HEADER_LINES = 5;
const SUBMODULE = '160000';

/** Why no reviewer reads a file of this name, or null. */
export function skipByPath(path: string): string | null {
  if (isLockFile(path)) return 'a lock file';
  if (isVendoredPath(path)) return 'vendored';
  if (isEnvPath(path)) return 'may hold secrets';
  return isGeneratedPath(path) ? 'generated' : null;
}

/** A header that this very change adds to an old file does not count: it would be a way to slip past review. */
function saysGenerated({ status, hunks }: FileDiff): boolean {
  const top = hunks[0]?.lines.slice(0, HEADER_LINES).filter(({ newLine }) => newLine <= HEADER_LINES) ?? [];
  return top.some(({ kind, text }) => (kind === 'context' || status === 'added') && GENERATED_HEADER.test(text));
}

export function skipReason(file: FileDiff): string | null {
  if (file.binary) return 'binary';
  if (file.newMode === SUBMODULE || file.oldMode === SUBMODULE) return 'a submodule';
  if (isEnvPath(file.oldPath)) return skipByPath(file.oldPath);
  return skipByPath(file.path) ?? (saysGenerated(file) ? 'generated' : null);
}

export function changedLines(files: FileDiff[]): number {
  return total(files, ({ hunks }) =>
    total(hunks, ({ lines }) => total(lines, ({ kind }) => Number(kind !== 'context'))),
  );
}
