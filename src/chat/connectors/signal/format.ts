import { placed, plainOf, type Run } from '../shared/runs.ts';
import type { Limit } from '../shared/split.ts';

/** Styles and mentions travel beside the text, so there is no markup to escape. */
export function toSignal(runs: Run[]): { message: string; textStyle: string[] } {
  const textStyle = placed(runs)
    .filter(({ style }) => style !== 'plain')
    .map(({ style, text, offset }) => `${offset}:${text.length}:${style === 'bold' ? 'BOLD' : 'MONOSPACE'}`);
  return { message: plainOf(runs), textStyle };
}

/** Longer text would go as an attachment. */
export const LIMIT: Limit = { most: 2000, sizeOf: (runs) => Buffer.byteLength(plainOf(runs)) };
