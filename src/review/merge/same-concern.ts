import { termsByName } from './terms.ts';

type Vector = Map<string, number>;

// The numbers in this file were tuned on the `dev` half of the merge benchmark. See docs/reviews.md.
/** A comment names its subject first, and goes on to consequences that unrelated faults share. */
const OPENING_WORDS = 10;
/** A long identifier is one thing in common, not one for each of its parts. */
const PART_DAMPING = 0.3;
const RARITY_POWER = 1.5;

/** The least mean likeness at which two groups are one. Few texts say little about which words are common. */
function threshold(texts: number): number {
  return 0.08 + 0.2 / Math.sqrt(texts);
}

function weighTerms(text: string): Vector {
  const uses = termsByName(text).flatMap((parts) =>
    parts.map((term) => ({ term, share: parts.length ** -PART_DAMPING })),
  );
  const seen = new Map<string, { count: number; share: number; first: number }>();
  for (const [position, { term, share }] of uses.entries()) {
    const before = seen.get(term) ?? { count: 0, share, first: position };
    seen.set(term, { count: before.count + 1, share: Math.max(share, before.share), first: before.first });
  }
  return new Map(
    [...seen].map(([term, { count, share, first }]) => [
      term,
      share * (1 + Math.log(count)) * (1 + Math.exp(-first / OPENING_WORDS)),
    ]),
  );
}

/** TF-IDF of unit length. Rarity is judged within the review, where the change's own subject is a common word. */
function vectorsOf(texts: string[]): Vector[] {
  const weighed = texts.map(weighTerms);
  const spread: Vector = new Map();
  for (const term of weighed.flatMap((vector) => [...vector.keys()])) spread.set(term, (spread.get(term) ?? 0) + 1);
  const rarity = (term: string): number => Math.log(1 + texts.length / (spread.get(term) ?? 1)) ** RARITY_POWER;
  return weighed.map((vector) => {
    const weights = [...vector].map(([term, weight]) => [term, weight * rarity(term)] as const);
    const length = Math.hypot(...weights.map(([, weight]) => weight));
    return new Map(weights.map(([term, weight]) => [term, weight / length]));
  });
}

function dot(a: Vector, b: Vector): number {
  let sum = 0;
  for (const [term, weight] of a) sum += weight * (b.get(term) ?? 0);
  return sum;
}

interface Group<T> {
  members: T[];
  /** The summed likeness to each group with all of whose members all of ours may join. */
  links: Map<Group<T>, number>;
}

function closestPair<T>(groups: Set<Group<T>>, least: number): [Group<T>, Group<T>] | null {
  let best = least;
  let pair: [Group<T>, Group<T>] | null = null;
  for (const group of groups) {
    for (const [other, sum] of group.links) {
      const mean = sum / (group.members.length * other.members.length);
      if (mean > best) [best, pair] = [mean, [group, other]];
    }
  }
  return pair;
}

function absorb<T>(group: Group<T>, other: Group<T>): void {
  group.members.push(...other.members);
  for (const [third, sum] of group.links) {
    const more = other.links.get(third);
    if (more === undefined) {
      group.links.delete(third);
      third.links.delete(group);
    } else {
      group.links.set(third, sum + more);
      third.links.set(group, sum + more);
    }
  }
  for (const third of other.links.keys()) third.links.delete(other);
}

/**
 * Groups the items whose texts raise the same concern; every pair in a group passes `mayJoin`. Groups join by their
 * mean likeness, so that one comment which names two faults does not chain them together.
 */
export function groupByConcern<T>(items: T[], textOf: (item: T) => string, mayJoin: (a: T, b: T) => boolean): T[][] {
  const vectors = vectorsOf(items.map(textOf));
  const singles = items.map((item, index) => {
    const group: Group<T> = { members: [item], links: new Map() };
    return { item, group, vector: vectors[index] ?? new Map() };
  });
  for (const [index, a] of singles.entries()) {
    for (const b of singles.slice(0, index).filter(({ item }) => mayJoin(a.item, item))) {
      const likeness = dot(a.vector, b.vector);
      a.group.links.set(b.group, likeness);
      b.group.links.set(a.group, likeness);
    }
  }
  const groups = new Set(singles.map(({ group }) => group));
  const least = threshold(items.length);
  for (let pair = closestPair(groups, least); pair; pair = closestPair(groups, least)) {
    absorb(...pair);
    groups.delete(pair[1]);
  }
  return [...groups].map(({ members }) => members);
}
