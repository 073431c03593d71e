import { parsePatch, type StructuredPatchHunk } from 'diff';
import { pathsOf } from './diff-paths.ts';

export interface DiffLine {
  kind: 'added' | 'removed' | 'context';
  /** Without its line feed. */
  text: string;
  /** The line's number on each side; on the side that lacks it, the number of the line that follows. */
  oldLine: number;
  newLine: number;
  /** False only for a last line that no line feed ends. */
  terminated: boolean;
}

export interface Hunk {
  lines: DiffLine[];
}

export interface FileDiff {
  /** The new path, or the old one of a deleted file. */
  path: string;
  oldPath: string;
  status: 'added' | 'deleted' | 'modified' | 'renamed';
  /** Such as `100644`; null on the side without the file, and where the diff does not say. */
  oldMode: string | null;
  newMode: string | null;
  binary: boolean;
  hunks: Hunk[];
}

/** A run of changed lines with no context among them. */
export interface Edit {
  path: string;
  /** Where it starts in the new file. */
  line: number;
  added: DiffLine[];
  removed: DiffLine[];
}

const KINDS: Record<string, DiffLine['kind']> = { '+': 'added', '-': 'removed' };

function toHunk({ oldStart, newStart, lines }: StructuredPatchHunk): Hunk {
  let [oldLine, newLine] = [oldStart, newStart];
  const parsed: DiffLine[] = [];
  for (const [index, line] of lines.entries()) {
    if (line.startsWith('\\')) continue;
    const kind = KINDS[line.charAt(0)] ?? 'context';
    parsed.push({ kind, text: line.slice(1), oldLine, newLine, terminated: !lines[index + 1]?.startsWith('\\') });
    if (kind !== 'added') oldLine++;
    if (kind !== 'removed') newLine++;
  }
  return { lines: parsed };
}

function parseFile(section: string): FileDiff[] {
  const [patch] = parsePatch(section);
  if (!patch) return [];
  // The library reads neither the mode of a file that keeps it nor git's binary form.
  const header = section.split('\n@@ ', 1)[0] ?? '';
  const keptMode = /\nindex \S+ (\d{6})\n/.exec(header)?.[1] ?? null;
  const changed = patch.isRename ? 'renamed' : 'modified';
  const existed = patch.isDelete ? 'deleted' : changed;
  return [
    {
      ...pathsOf(header),
      status: patch.isCreate || patch.isCopy ? 'added' : existed,
      oldMode: patch.oldMode ?? keptMode,
      newMode: patch.newMode ?? keptMode,
      binary: patch.isBinary === true || header.includes('\nGIT binary patch\n'),
      hunks: patch.hunks.map(toHunk),
    },
  ];
}

/** The text of each file's part of a diff. */
export function splitDiff(diff: string): string[] {
  return diff.split(/(?<=\n)(?=diff --git )/).filter((section) => section.startsWith('diff --git '));
}

/** Reads a diff as git prints it. A file that changes type, say to a symlink, is deleted and then added. */
export function parseDiff(diff: string): FileDiff[] {
  return splitDiff(diff).flatMap(parseFile);
}

export function linesOf(file: FileDiff, kind: DiffLine['kind']): DiffLine[] {
  return file.hunks.flatMap((hunk) => hunk.lines.filter((line) => line.kind === kind));
}

export function editsOf(file: FileDiff): Edit[] {
  const edits: Edit[] = [];
  for (const { lines } of file.hunks) {
    for (const [index, line] of lines.entries()) {
      if (line.kind === 'context') continue;
      const continues = index > 0 && lines[index - 1]?.kind !== 'context';
      if (!continues) edits.push({ path: file.path, line: line.newLine, added: [], removed: [] });
      edits.at(-1)?.[line.kind].push(line);
    }
  }
  return edits;
}

/** The text that the hunks show after the change, with the edits in `undone` left out. */
export function textAfter(file: FileDiff, undone: Edit[] = []): string {
  const skipped = new Set(undone.flatMap((edit) => [...edit.added, ...edit.removed]));
  return file.hunks
    .flatMap((hunk) => hunk.lines)
    .filter((line) => line.kind !== (skipped.has(line) ? 'added' : 'removed'))
    .map((line) => (line.terminated ? `${line.text}\n` : line.text))
    .join('');
}

/** The text that the hunks show before the change. */
export function textBefore(file: FileDiff): string {
  return textAfter(file, editsOf(file));
}
