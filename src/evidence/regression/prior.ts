/** What is known of a commit before any run. Each figure is 0 for none and grows with the evidence. */
export interface Clues {
  /** It changes something besides tests and docs. */
  product: number;
  /** It changes a file that the reproduction loads. */
  loaded: number;
  /** It changes a suspect file. */
  suspect: number;
  /** Its diff or message shares rare words with the complaint and the reproduction. */
  wording: number;
}

/** The chance of each of `commits` that it is the culprit, given that one of them is. */
export type Prior = (commits: number[]) => Map<number, number>;

const SHARES: [keyof Clues, number][] = [
  ['product', 0.1],
  ['loaded', 0.25],
  ['suspect', 0.25],
  ['wording', 0.35],
];
/** Spread over all commits alike, which bounds what misleading clues can cost at about log2(1 / 0.05) runs. */
const EVEN_SHARE = 0.05;

/** A mixture with one part for each kind of clue. Parts are scaled once, so what runs rule out stays ruled out. */
export function priorOver(range: number[], clues: ReadonlyMap<number, Clues>): Prior {
  const weights = new Map(range.map((commit) => [commit, EVEN_SHARE / range.length]));
  for (const [kind, share] of SHARES) {
    const total = range.reduce((sum, commit) => sum + (clues.get(commit)?.[kind] ?? 0), 0);
    if (total === 0) continue;
    for (const [commit, weight] of weights) {
      weights.set(commit, weight + (share * (clues.get(commit)?.[kind] ?? 0)) / total);
    }
  }
  return (commits) => {
    const total = commits.reduce((sum, commit) => sum + (weights.get(commit) ?? 0), 0);
    return new Map(commits.map((commit) => [commit, (weights.get(commit) ?? 0) / total]));
  };
}
