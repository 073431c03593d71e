/** The known word that `word` is most likely a misspelling of. */
export function closest(word: string, known: readonly string[]): string | undefined {
  const typed = simplify(word);
  const allowed = Math.max(1, Math.floor(typed.length / 3));
  return known
    .map((candidate) => ({ candidate, edits: distance(typed, simplify(candidate)) }))
    .filter(({ candidate, edits }) => edits <= allowed || (candidate.length > 3 && typed.startsWith(candidate)))
    .sort((a, b) => a.edits - b.edits)[0]?.candidate;
}

/** The remedy for an unknown word, as the end of a sentence. */
export function didYouMean(word: string, known: readonly string[]): string {
  const guess = closest(word, known);
  return guess ? `did you mean \`${guess}\`?` : `use one of ${known.join(', ')}.`;
}

function simplify(word: string): string {
  return word.toLowerCase().replace(/[-_ ]/g, '');
}

/** Edit distance, where swapping two neighbours is one edit. */
function distance(a: string, b: string): number {
  const rows: number[][] = [];
  const at = (i: number, j: number): number => (i === 0 || j === 0 ? i + j : (rows[i]?.[j] ?? Infinity));
  for (let i = 1; i <= a.length; i++) {
    const row: number[] = [];
    rows[i] = row;
    for (let j = 1; j <= b.length; j++) {
      const swap = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? at(i - 2, j - 2) + 1 : Infinity;
      row[j] = Math.min(at(i - 1, j) + 1, at(i, j - 1) + 1, at(i - 1, j - 1) + Number(a[i - 1] !== b[j - 1]), swap);
    }
  }
  return at(a.length, b.length);
}
