import type { Cause } from '../../domain/eval/eval.ts';
import type { TrackedFinding } from '../../domain/review/finding.ts';
import type { SplitChange } from '../../evidence/change-proof/split-change.ts';
import { isComment } from '../../evidence/proof/rules/rule.ts';
import { inlineTestsOf } from '../../workspace/ecosystems/ecosystems.ts';
import { isCodePath, isGeneratedPath } from '../../workspace/ecosystems/paths.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';
import { type DiffLine, editsOf, type FileDiff, textBefore } from '../../workspace/git/parse-diff.ts';
import { addedProductLines } from './complaint.ts';

const NEAR_LINES = 3;
const MOST_LINES = 200;

/** The lines of code that the fix replaces. Where it only adds, the line above each addition. */
function linesAtFault(file: FileDiff): { replaced: number[]; above: number[] } {
  const before = textBefore(file);
  const product = inlineTestsOf(file.path)?.product(before) ?? before;
  const added = addedProductLines(file);
  const isCode = ({ text }: DiffLine): boolean => /\w/.test(text) && !isComment(text, file.path);
  const edits = editsOf(file);
  const replaced = edits.flatMap(({ removed }) =>
    removed.filter((line) => isCode(line) && product.includes(line.text.trim())),
  );
  const first = edits.flatMap((edit) => edit.added.find((line) => isCode(line) && added.includes(line.text)) ?? []);
  return {
    replaced: replaced.map(({ oldLine }) => oldLine),
    above: first.map(({ oldLine }) => Math.max(1, oldLine - 1)),
  };
}

/** By `git blame`: the commit that wrote most of the lines at fault. Null if none can be told, or it has no parent. */
export async function causeOf(mirror: Mirror, { base, rest }: SplitChange): Promise<Cause | null> {
  const files = rest
    .filter(({ path, status }) => status === 'modified' && isCodePath(path) && !isGeneratedPath(path))
    .map((file) => ({ path: file.path, ...linesAtFault(file) }));
  const kind = files.some(({ replaced }) => replaced.length > 0) ? 'replaced' : 'above';
  const byCommit = new Map<string, Cause['lines']>();
  for (const file of files) {
    const ranges = file[kind].slice(0, MOST_LINES).map((line) => `-L${line},${line}`);
    if (ranges.length === 0) continue;
    const blame = [
      '-c',
      'core.quotePath=false',
      'blame',
      '-w',
      '-M',
      '--line-porcelain',
      ...ranges,
      base,
      '--',
      file.path,
    ];
    const said = String((await mirror.try(blame)).stdout);
    for (const [, commit = '', line, path = ''] of said.matchAll(/^([0-9a-f]{40}) (\d+) .*?^filename ([^\n]*)$/gms)) {
      byCommit.set(commit, [...(byCommit.get(commit) ?? []), { path, line: Number(line) }]);
    }
  }
  const [most] = [...byCommit].sort(([, a], [, b]) => b.length - a.length);
  return most && (await mirror.find(`${most[0]}^`)) ? { commit: most[0], lines: most[1] } : null;
}

export function pointsAt({ lines }: Cause, finding: Pick<TrackedFinding, 'path' | 'line' | 'endLine'>): boolean {
  return lines.some(
    ({ path, line }) =>
      path === finding.path && line >= finding.line - NEAR_LINES && line <= finding.endLine + NEAR_LINES,
  );
}
