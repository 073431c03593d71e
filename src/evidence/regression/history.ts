import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Mirror } from '../../workspace/git/mirror.ts';
import { CommitGraph } from './commit-graph.ts';

export interface History {
  graph: CommitGraph;
  /** Why older commits exist that the graph does not hold; null if it is whole. */
  cut: 'shallow' | 'too-long' | null;
}

export const HISTORY_LIMIT = 30_000;
const TAG_LIMIT = 200;

function words(text: string): string[] {
  return text.split(/\s+/).filter(Boolean);
}

export async function readHistory(mirror: Mirror, base: string): Promise<History> {
  const listing = await mirror.value(['rev-list', '--topo-order', '--parents', `--max-count=${HISTORY_LIMIT}`, base]);
  const nodes = listing.split('\n').map((line) => {
    const [sha = '', ...parents] = words(line);
    return { sha, parents };
  });
  const graph = new CommitGraph(nodes);
  const shallow = words(await readFile(join(mirror.dir, 'shallow'), 'utf8').catch(() => ''));
  if (shallow.some((sha) => graph.find(sha) !== null)) return { graph, cut: 'shallow' };
  return { graph, cut: graph.size === HISTORY_LIMIT ? 'too-long' : null };
}

/** The newest tagged commits before the graph's head, newest first. */
export async function taggedCommits(mirror: Mirror, graph: CommitGraph): Promise<number[]> {
  const listing = await mirror.text(['for-each-ref', '--format=%(objectname) %(*objectname)', 'refs/tags']);
  const commits = new Set(words(listing).flatMap((sha) => graph.find(sha) || []));
  return [...commits].sort((a, b) => a - b).slice(0, TAG_LIMIT);
}
