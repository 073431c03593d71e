import { findSecrets } from '../../domain/redact.ts';
import type { Finding } from '../../domain/review/finding.ts';
import { type DiffLine, editsOf, type FileDiff } from '../../workspace/git/parse-diff.ts';

// A lone `=======` also underlines headings, so it is never enough.
const CONFLICT_EDGE = /^(<{7}|>{7})(?: |\r?$)/;
// Vendors mark the keys in their own documentation so.
const PLACEHOLDER = /EXAMPLE|(\w)\1{15}/;

function at(path: string, line: number): Omit<Finding, 'concern' | 'title' | 'why' | 'quote' | 'fix' | 'foundBy'> {
  return { priority: 'P0', path, line, endLine: line, replacement: null, reproduction: null, question: false };
}

/** One finding for each conflict whose markers the change adds, whole or half removed. */
export function findConflictMarkers(files: FileDiff[]): Finding[] {
  return files.flatMap(({ path, hunks }) => {
    const edges = hunks.flatMap(({ lines }) => lines.filter((l) => l.kind === 'added' && CONFLICT_EDGE.test(l.text)));
    const closesLast = (line: DiffLine, index: number): boolean =>
      line.text.startsWith('>') && edges[index - 1]?.text.startsWith('<') === true;
    return edges
      .filter((line, index) => !closesLast(line, index))
      .map(({ newLine, text }) => ({
        ...at(path, newLine),
        concern: 'bug',
        title: 'A merge conflict marker was left in the file',
        why: 'The file still holds a marker from an unfinished merge, so it is neither side of the conflict.',
        quote: text.trimEnd(),
        fix: 'Finish resolving the conflict and delete its markers.',
        foundBy: ['conflict-markers'],
      }));
  });
}

function secretsIn(path: string, added: DiffLine[]): Finding[] {
  // A private key spans lines, so a run of added lines is searched as one text.
  const text = added.map((line) => line.text).join('\n');
  return findSecrets(text)
    .filter(({ value }) => !PLACEHOLDER.test(value.slice(0, 60)))
    .map(({ kind, index }) => ({
      ...at(path, (added[0]?.newLine ?? 1) + text.slice(0, index).split('\n').length - 1),
      concern: 'security',
      title: `A credential is committed (${kind})`,
      why: 'Anyone who can read the repository or its history can use it.',
      // The line may hold more secrets than we can recognise, so none of it is shown.
      quote: '',
      fix: 'Revoke it, since deleting the line leaves it in history, and read the new one from the environment.',
      foundBy: ['secrets'],
    }));
}

/** One finding for each well-known credential on an added line. No finding holds any of that line. */
export function findAddedSecrets(files: FileDiff[]): Finding[] {
  return files.flatMap((file) => editsOf(file).flatMap(({ added }) => secretsIn(file.path, added)));
}
