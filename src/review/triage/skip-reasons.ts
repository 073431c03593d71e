import { total } from '../../domain/budget.ts';
import { isEnvPath } from '../../workspace/confine.ts';
import { isGeneratedPath } from '../../workspace/ecosystems/paths.ts';
import type { FileDiff } from '../../workspace/git/parse-diff.ts';

const LOCK_FILE =
  /(^|\/)([^/]*\.lockb?|[^/]*[.-]lock\.(json|ya?ml|hcl)|go\.sum|npm-shrinkwrap\.json|Package\.resolved)$/;
const VENDORED = /(^|\/)(node_modules|vendor|third[_-]party|bower_components|Pods|\.yarn)\//;
const GENERATED = /(^|\/)__generated__\/|\.(pb\.go|pb\.ex|g\.dart|generated\.\w+|snap)$|_pb2(_grpc)?\.py$/;
const GENERATED_HEADER = /^\W*(@generated\b|Code generated .* DO NOT EDIT)/;
const HEADER_LINES = 5;
const SUBMODULE = '160000';

export function isLockFile(path: string): boolean {
  return LOCK_FILE.test(path);
}

/** Why no reviewer reads a file of this name, or null. */
export function skipByPath(path: string): string | null {
  if (isLockFile(path)) return 'a lock file';
  if (VENDORED.test(path)) return 'vendored';
  if (isEnvPath(path)) return 'may hold secrets';
  // A script named `take-lock` is code, though it ends like a lock file.
  return (isGeneratedPath(path) && !path.endsWith('-lock')) || GENERATED.test(path) ? 'generated' : null;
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
