import type { DiffLine, FileDiff } from '../../workspace/git/parse-diff.ts';

/** Lines of a file as it is after the change. */
export interface Place {
  path: string;
  line: number;
  endLine?: number | null;
}

/** Lines within one hunk, which is all that a host lets a comment hang on. */
export interface Anchor {
  path: string;
  oldPath: string;
  firstLine: number;
  lastLine: number;
  /** The last line's number before the change; null if the change added it. */
  lastOldLine: number | null;
  /** Whether it covers all of the place. Only then would a suggestion replace the right lines. */
  whole: boolean;
}

export interface InlineComment {
  anchor: Anchor;
  body: string;
}

const SUBMODULE_MODE = '160000';

/** The part of `place` that the diff shows, or null. A place that spans hunks hangs on the first. */
export function anchorFor(files: FileDiff[], { path, line, endLine }: Place): Anchor | null {
  const [file, retyped] = files.filter((candidate) => candidate.path === path);
  // Hosts draw a submodule, and a file that changed type, in ways of their own.
  if (!file || retyped || file.newMode === SUBMODULE_MODE) return null;
  const end = Math.max(line, endLine ?? line);
  const inPlace = ({ kind, newLine }: DiffLine): boolean => kind !== 'removed' && newLine >= line && newLine <= end;
  const shown = file.hunks.find(({ lines }) => lines.some(inPlace))?.lines.filter(inPlace) ?? [];
  const [first, last] = [shown[0], shown.at(-1)];
  if (!first || !last) return null;
  return {
    path,
    oldPath: file.oldPath,
    firstLine: first.newLine,
    lastLine: last.newLine,
    lastOldLine: last.kind === 'context' ? last.oldLine : null,
    whole: first.newLine === line && last.newLine === end,
  };
}
