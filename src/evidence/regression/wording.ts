/** The identifiers of `text` in lower case, each whole and in its camelCase and snake_case parts. */
function termsOf(text: string): Set<string> {
  const terms = new Set<string>();
  for (const name of new Set(text.match(/[A-Za-z_][A-Za-z0-9_]{2,60}/g))) {
    terms.add(name.toLowerCase());
    for (const part of name.match(/[A-Z]?[a-z]{3,}|[A-Z]{3,}(?![a-z])/g) ?? []) terms.add(part.toLowerCase());
  }
  return terms;
}

/** The terms of a bug. One that both the complaint and the reproduction use most likely names the code at fault. */
export function bugTerms(complaint: string, reproduction: string): Map<string, number> {
  const [said, run] = [termsOf(complaint), termsOf(reproduction)];
  return new Map([...said, ...run].map((term) => [term, said.has(term) && run.has(term) ? 3 : 1]));
}

export interface Passage {
  /** The bug's terms that it holds. */
  shared: string[];
  /** How many terms it holds in all. */
  size: number;
}

export function passageOf(text: string, terms: Map<string, number>): Passage {
  const own = termsOf(text);
  return { shared: [...terms.keys()].filter((term) => own.has(term)), size: own.size };
}

/** Scores passages by the terms that few others hold. A long one holds many by chance, and is marked down. */
export function scorePassages(passages: Passage[], terms: Map<string, number>): number[] {
  const holders = new Map<string, number>();
  for (const term of passages.flatMap(({ shared }) => shared)) holders.set(term, (holders.get(term) ?? 0) + 1);
  const meanSize = passages.reduce((sum, { size }) => sum + size, 1) / passages.length;
  const worth = (term: string): number =>
    (terms.get(term) ?? 0) * Math.log((passages.length + 1) / (holders.get(term) ?? 1));
  return passages.map(
    ({ shared, size }) => shared.reduce((sum, term) => sum + worth(term), 0) / Math.sqrt(1 + size / meanSize),
  );
}
