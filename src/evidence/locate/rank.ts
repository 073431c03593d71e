import type { Suspect } from '../../domain/evidence.ts';
import type { FileEvidence, SignalName } from './evidence.ts';
import { PRIORS } from './file-kinds.ts';

export type Weights = Record<SignalName, number>;

export const WEIGHTS: Weights = {
  trace: 2,
  namedFile: 2,
  quotation: 1,
  symbol: 1,
  path: 1,
  text: 2,
  passage: 2,
  similarCommit: 1,
  churn: 1,
};

const MAX_REASONS = 4;
// A reason that adds less than this part of the strongest one is noise to a reader.
const MINOR_REASON = 0.2;

function reasons({ clues }: FileEvidence, weights: Weights): string[] {
  const worth = ({ signal, strength }: FileEvidence['clues'][number]): number => weights[signal] * strength;
  const most = Math.max(...clues.map(worth));
  return clues
    .filter((clue) => worth(clue) >= most * MINOR_REASON)
    .slice(0, MAX_REASONS)
    .map(({ why }) => why());
}

/** The `limit` files with the highest weighted sum of clues, times the prior of their kind. Ties keep their order. */
export function rank(evidence: FileEvidence[], limit: number, weights = WEIGHTS): Suspect[] {
  return evidence
    .map((file) => {
      const sum = file.clues.reduce((total, { signal, strength }) => total + weights[signal] * strength, 0);
      return { file, score: sum * PRIORS[file.kind] };
    })
    .sort((a, b) => b.score - a.score)
    .slice(0, limit)
    .map(({ file, score }) => ({ path: file.path, score: Number(score.toPrecision(3)), why: reasons(file, weights) }));
}
