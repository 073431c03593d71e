import type { DiffLine, Edit } from '../../workspace/git/parse-diff.ts';
import { without } from '../compare-tests.ts';

const ALIKE = 0.6;

function tokens(lines: DiffLine[]): string[] {
  return lines.flatMap(({ text }) => text.match(/[\w$]+|[<>=!&|?]+|[^\s\w(){}[\];,.]/g) ?? []);
}

/** Pairs of neighbouring tokens, which also show a change of order or of brackets. */
function pairs(lines: DiffLine[]): string[] {
  const all = lines.flatMap(({ text }) => text.match(/[\w$]+|\S/g) ?? []);
  return all.map((token, index) => `${all[index - 1] ?? ''} ${token}`);
}

/** What an edit puts in and takes out. */
function delta({ added, removed }: Edit): string[] {
  const [after, before] = [pairs(added), pairs(removed)];
  return [...without(after, before).map((token) => `+${token}`), ...without(before, after).map((token) => `-${token}`)];
}

function overlap(left: string[], right: string[]): number {
  const shared = left.length - without(left, right).length;
  return (2 * shared) / (left.length + right.length || 1);
}

export function onlyMovesSpace({ added, removed }: Edit): boolean {
  const squeeze = (lines: DiffLine[]): string[] => lines.map(({ text }) => text.trimEnd()).filter(Boolean);
  return squeeze(added).join('\n') === squeeze(removed).join('\n');
}

/** Whether two edits make the same change to like code: one mistake that was made in two places. */
export function areTwins(a: Edit, b: Edit): boolean {
  const text = ({ added, removed }: Edit): string[] => tokens([...added, ...removed]);
  return overlap(delta(a), delta(b)) >= ALIKE && overlap(text(a), text(b)) >= ALIKE;
}
