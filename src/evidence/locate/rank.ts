import type { Suspect } from '../../domain/evidence.ts';
import type { FileEvidence, SignalName } from './evidence.ts';
import { type FileKind, PRIORS } from './file-kinds.ts';

export type Weights = Record<SignalName, number>;

/** Few and round on purpose: finer ones fit the benchmark's repositories, not others. */
export const WEIGHTS: Weights = {
  trace: 3,
  loaded: 2,
  namedFile: 1,
  quotation: 2,
  symbol: 1,
  path: 1,
  text: 2,
  passage: 2,
  similarCommit: 2,
  churn: 0.5,
};

const MAX_REASONS = 4;
// A reason that adds less than this part of the strongest one is noise to a reader.
const MINOR_REASON = 0.2;

const LOWERED_AS: Record<Exclude<FileKind, 'source'>, string> = {
  index: 'an index of other files',
  declaration: 'type declarations',
  settings: 'settings or data',
  example: 'an example',
  test: 'a test',
  doc: 'documentation',
  generated: 'generated or vendored',
};

function reasons({ clues, kind }: FileEvidence, weights: Weights): string[] {
  const worth = ({ signal, strength }: FileEvidence['clues'][number]): number => weights[signal] * strength;
  const most = Math.max(...clues.map(worth));
  const major = clues.filter((clue) => worth(clue) >= most * MINOR_REASON);
  // Both would list much the same words.
  const repeated = major.some(({ signal }) => signal === 'text') ? 'passage' : null;
  const main = major
    .filter(({ signal }) => signal !== repeated)
    .slice(0, MAX_REASONS)
    .map(({ why }) => why());
  return kind === 'source' ? main : [...main, `ranked lower as ${LOWERED_AS[kind]}`];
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
