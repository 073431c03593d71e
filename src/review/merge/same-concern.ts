import { termsOf } from './terms.ts';

type Vector = Map<string, number>;

/** The least mean likeness between two groups' texts at which they are about one thing. See docs/review-checks.md. */
const THRESHOLD = 0.18;
/** As if there were this many more texts, so that in a small review a shared word is not taken for a common one. */
const UNSEEN_TEXTS = 4;
/** A comment names its subject first, and goes on to consequences that unrelated faults share. */
const OPENING = { boost: 0.5, words: 10 };

function weighTerms(text: string): Vector {
  const terms = termsOf(text);
  const counts: Vector = new Map();
  for (const term of terms) counts.set(term, (counts.get(term) ?? 0) + 1);
  const early = (term: string): number => 1 + OPENING.boost * Math.exp(-terms.indexOf(term) / OPENING.words);
  return new Map([...counts].map(([term, count]) => [term, (1 + Math.log(count)) * early(term)]));
}

/** TF-IDF of unit length. Rarity is judged within the review, where the change's own subject is a common word. */
function vectorsOf(texts: string[]): Vector[] {
  const weighed = texts.map(weighTerms);
  const spread: Vector = new Map();
  for (const term of weighed.flatMap((vector) => [...vector.keys()])) spread.set(term, (spread.get(term) ?? 0) + 1);
  const rarity = (term: string): number => Math.log(1 + (texts.length + UNSEEN_TEXTS) / (spread.get(term) ?? 1));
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

function closestPair<T>(groups: Set<Group<T>>): [Group<T>, Group<T>] | null {
  let best = THRESHOLD;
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
  for (let pair = closestPair(groups); pair; pair = closestPair(groups)) {
    absorb(...pair);
    groups.delete(pair[1]);
  }
  return [...groups].map(({ members }) => members);
}
