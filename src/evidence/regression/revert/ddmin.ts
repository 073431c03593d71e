function split<T>(items: T[], parts: number): T[][] {
  const edge = (part: number): number => Math.floor((part * items.length) / parts);
  return Array.from({ length: parts }, (_, part) => items.slice(edge(part), edge(part + 1)));
}

/**
 * Delta debugging: given that `items` work and that none of them do not, a subset that works and from which no single
 * item can be dropped. `works` may be asked about a subset more than once.
 */
export async function ddmin<T>(items: T[], works: (subset: T[]) => Promise<boolean>): Promise<T[]> {
  let kept = items;
  let parts = 2;
  while (kept.length > 1) {
    const chunks = split(kept, Math.min(parts, kept.length));
    const complements = chunks.length > 2 ? chunks.map((_, at) => chunks.toSpliced(at, 1).flat()) : [];
    const subsets = [...chunks, ...complements];
    let found = 0;
    while (found < subsets.length && !(await works(subsets[found] ?? []))) found++;
    const smaller = subsets[found];
    if (smaller) [kept, parts] = [smaller, found < chunks.length ? 2 : chunks.length - 1];
    else if (parts >= kept.length) break;
    else parts *= 2;
  }
  return kept;
}
