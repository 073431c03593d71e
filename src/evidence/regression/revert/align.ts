import type { Splice } from './hunks.ts';

export interface Alignment {
  score: number;
  /** From a line of the passage to the line of the text that it became. Both rise. */
  pairs: Map<number, number>;
}

const CELL_LIMIT = 4_000_000;
const ALIKE = 0.35;
const GAP = 0.08;

function tokensOf(line: string): Set<string> {
  return new Set(line.slice(0, 400).match(/[\w$]+|[^\s\w]/g));
}

/** A text indexed for finding passages in it, even if they have been edited, indented or moved since. */
export class LineIndex {
  private readonly holders = new Map<string, number[]>();
  private readonly weights: number[];

  constructor(readonly lines: string[]) {
    const tokens = lines.map(tokensOf);
    for (const [at, line] of tokens.entries()) {
      for (const token of line) this.holders.get(token)?.push(at) ?? this.holders.set(token, [at]);
    }
    this.weights = tokens.map(weightOf);
  }

  /** The best local alignment of `passage` with the text (Smith-Waterman, over lines). */
  find(passage: string[]): Alignment {
    const width = this.lines.length + 1;
    if (width * passage.length > CELL_LIMIT) return { score: 0, pairs: new Map() };
    const scores = new Float32Array(width * (passage.length + 1));
    const steps = new Int32Array(scores.length);
    let best = 0;
    for (const [row, line] of passage.entries()) {
      for (const [column, gain] of this.gains(line).entries()) {
        const cell = (row + 1) * width + column + 1;
        const paired = gain > 0 ? (scores[cell - width - 1] ?? 0) + gain : 0;
        const [up, left] = [(scores[cell - width] ?? 0) - GAP, (scores[cell - 1] ?? 0) - GAP];
        const score = Math.max(paired, up, left);
        if (score <= 0) continue;
        scores[cell] = score;
        steps[cell] = score === paired ? width + 1 : score === up ? width : 1;
        if (score > (scores[best] ?? 0)) best = cell;
      }
    }
    const pairs: [number, number][] = [];
    for (let cell = best; steps[cell]; cell -= steps[cell] ?? 0) {
      if (steps[cell] === width + 1) pairs.unshift([Math.floor(cell / width) - 1, (cell % width) - 1]);
    }
    return { score: scores[best] ?? 0, pairs: new Map(pairs) };
  }

  /** What pairing `line` with each line of the text is worth. Blank lines and lone brackets are worth little. */
  private gains(line: string): Float32Array {
    const tokens = tokensOf(line);
    const weight = weightOf(tokens);
    const shared = new Float32Array(this.lines.length);
    for (const token of tokens) {
      for (const at of this.holders.get(token) ?? []) shared[at] = (shared[at] ?? 0) + tokenWeight(token);
    }
    return shared.map((common, at) => {
      const total = weight + (this.weights[at] ?? 0);
      const likeness = total === 0 ? 1 : (2 * common) / total;
      return likeness < ALIKE ? 0 : likeness ** 2 * Math.min(1, 0.1 + weight / 3);
    });
  }
}

function tokenWeight(token: string): number {
  return /[\w$]/.test(token) ? 1 : 0.25;
}

function weightOf(tokens: Set<string>): number {
  return [...tokens].reduce((sum, token) => sum + tokenWeight(token), 0);
}

/** Splits a hunk of `lines` into hunks of one line each: a rewrite where two lines are alike, else a removal or an addition. */
export function splitHunk(lines: string[], { start, end, items }: Splice): Splice[] {
  const { pairs } = new LineIndex(items).find(lines.slice(start, end));
  if (end - start === 1 && items.length === 1) pairs.set(0, 0);
  const parts: Splice[] = [];
  let [from, to] = [start, 0];
  for (const [offset, item] of [...pairs, [end - start, items.length] as const]) {
    for (; from < start + offset; from++) parts.push({ start: from, end: from + 1, items: [] });
    for (; to < item; to++) parts.push({ start: from, end: from, items: items.slice(to, to + 1) });
    if (from < end) parts.push({ start: from, end: ++from, items: items.slice(to, ++to) });
  }
  return parts;
}
