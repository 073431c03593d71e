import { firstLine, plural, shortSha, truncate } from '../../../domain/text.ts';
import { Bm25, countHits } from '../bm25.ts';
import type { Survey } from '../survey.ts';
import { wordsOf } from '../words.ts';
import { type Clues, termWeights } from './signal.ts';

const SIMILAR_COMMITS = 20;
const HALF_LIFE_COMMITS = 200;

/** Files changed by the commits whose messages read most like the report, less so if most commits change them. */
export function similarCommitSignal({ query, history }: Survey): Clues {
  const weights = termWeights(query);
  const messages = history.map((commit) => ({ commit, ...countHits(query.find(wordsOf(commit.message))) }));
  const index = new Bm25(query.terms, messages);
  const similar = messages
    .map((message) => ({ ...message.commit, score: index.score(message, weights) }))
    .filter(({ score }) => score > 0)
    .sort((a, b) => b.score - a.score)
    .slice(0, SIMILAR_COMMITS);
  const clues: Clues = new Map();
  for (const { sha, message, paths, score } of similar) {
    const why = (): string =>
      `changed by a commit like the report: ${shortSha(sha)} "${truncate(firstLine(message), 60)}"`;
    for (const path of paths) {
      const clue = clues.get(path) ?? { strength: 0, why };
      clue.strength += score ** 2 / Math.sqrt(paths.length);
      clues.set(path, clue);
    }
  }
  const changes = new Map<string, number>();
  for (const { paths } of history) for (const path of paths) changes.set(path, (changes.get(path) ?? 0) + 1);
  for (const [path, clue] of clues) {
    const byChance = (similar.length * (changes.get(path) ?? 0)) / history.length;
    clue.strength = Math.sqrt(clue.strength / Math.sqrt(1 + byChance));
  }
  return clues;
}

/** Files that change often, and lately. */
export function churnSignal({ history }: Survey): Clues {
  const changes = new Map<string, { count: number; recent: number }>();
  for (const [age, { paths }] of history.entries()) {
    for (const path of paths) {
      const { count, recent } = changes.get(path) ?? { count: 0, recent: 0 };
      changes.set(path, { count: count + 1, recent: recent + 0.5 ** (age / HALF_LIFE_COMMITS) });
    }
  }
  const clues: Clues = new Map();
  for (const [path, { count, recent }] of changes) {
    const why = (): string => `changed in ${count} of the last ${plural(history.length, 'commit')}`;
    clues.set(path, { strength: Math.log1p(recent), why });
  }
  return clues;
}
