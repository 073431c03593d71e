import { isCodePath, isGeneratedPath, isProductPath } from '../../workspace/ecosystems/paths.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';
import type { CommitGraph } from './commit-graph.ts';
import type { Clues } from './prior.ts';
import { passageOf, scorePassages } from './wording.ts';

/** What points at the code at fault, before history is looked at. */
export interface Leads {
  /** Likeliest first. */
  suspects: string[];
  loaded: string[];
  terms: Map<string, number>;
}

interface FileChange {
  status: string;
  path: string;
  /** The same as `path` unless the file was renamed. */
  from: string;
}

type Interest = Pick<Clues, 'loaded' | 'suspect'>;

const LISTING_LIMIT = 10_000;
const DIFF_LIMIT = 1500;
const PATH_LIMIT = 300;
const SHARPNESS = 3;

/** Each commit's changed files, children first. */
async function changesIn(mirror: Mirror, range: string[]): Promise<Map<string, FileChange[]>> {
  const flags = ['--topo-order', '--no-merges', `--max-count=${LISTING_LIMIT}`, '--format=%H', '--name-status'];
  const fields = (await mirror.text(['log', ...flags, '-M', '-l200', '-z', ...range, '--'])).split('\0');
  const commits = new Map<string, FileChange[]>();
  let changes: FileChange[] = [];
  for (let at = 0; at < fields.length - 1; at++) {
    const status = fields[at]?.trim() ?? '';
    if (/^[0-9a-f]{40,}$/.test(status)) {
      changes = [];
      commits.set(status, changes);
    } else {
      const from = fields[++at] ?? '';
      changes.push({ status, from, path: status.startsWith('R') ? (fields[++at] ?? '') : from });
    }
  }
  return commits;
}

function strongest(interests: (Interest | undefined)[]): Interest {
  return interests.reduce<Interest>(
    (most, one) => ({
      loaded: Math.max(most.loaded, one?.loaded ?? 0),
      suspect: Math.max(most.suspect, one?.suspect ?? 0),
    }),
    { loaded: 0, suspect: 0 },
  );
}

function interestsOf({ suspects, loaded }: Leads): Map<string, Interest> {
  const interests = new Map<string, Interest>();
  for (const path of [...suspects, ...loaded].filter(isProductPath)) {
    const rank = suspects.indexOf(path);
    // A manifest is read by every run and changed by every release.
    const loads = loaded.includes(path) ? (isCodePath(path) ? 1 : 0.2) : 0;
    const idle = loaded.length > 0 && loads === 0;
    interests.set(path, { loaded: loads, suspect: rank < 0 ? 0 : (idle ? 0.2 : 1) / (rank + 1) });
  }
  return interests;
}

/** Hands the interest in a file on to where its code came from: its old name, or a file that was split up. */
function followBack(changes: FileChange[], interests: Map<string, Interest>): void {
  const added = changes.filter(({ status, path }) => status === 'A' && interests.has(path));
  const split = strongest(added.map(({ path }) => interests.get(path)));
  for (const { status, path, from } of changes) {
    if (from !== path && interests.has(path))
      interests.set(from, strongest([interests.get(path), interests.get(from)]));
    if (status === 'D' && added.length > 0 && isCodePath(path) && isProductPath(path)) {
      interests.set(path, strongest([split, interests.get(path)]));
    }
  }
}

async function wordingIn(mirror: Mirror, range: string[], paths: string[], leads: Leads): Promise<Map<string, number>> {
  if (paths.length === 0) return new Map();
  const flags = ['--no-merges', '--full-history', `--max-count=${DIFF_LIMIT}`, '--format=%x00%H %s', '-p', '-U6', '-M'];
  const log = await mirror.try(['--literal-pathspecs', 'log', ...flags, ...range, '--', ...paths]);
  if (log.exitCode !== 0) return new Map();
  const entries = log.stdout.toString('latin1').split('\0').slice(1);
  const scores = scorePassages(
    entries.map((entry) => passageOf(entry, leads.terms)),
    leads.terms,
  );
  return new Map(entries.map((entry, at) => [entry.slice(0, entry.indexOf(' ')), (scores[at] ?? 0) ** SHARPNESS]));
}

/** The clues for the commits after `good`, or for all if that is null. */
export async function gatherClues(
  mirror: Mirror,
  graph: CommitGraph,
  good: number | null,
  leads: Leads,
): Promise<Map<number, Clues>> {
  const range = [graph.sha(0), ...(good === null ? [] : [`^${graph.sha(good)}`])];
  const interests = interestsOf(leads);
  const clues = new Map<number, Clues>();
  for (const [sha, changes] of await changesIn(mirror, range)) {
    const product = changes.some(({ path }) => isProductPath(path)) ? 1 : 0;
    const interest = strongest(changes.map(({ path }) => interests.get(path)));
    clues.set(graph.find(sha) ?? -1, { product, ...interest, wording: 0 });
    followBack(changes, interests);
  }
  const paths = [...interests.keys()].filter((path) => !isGeneratedPath(path)).slice(0, PATH_LIMIT);
  for (const [sha, wording] of await wordingIn(mirror, range, paths, leads)) {
    const known = clues.get(graph.find(sha) ?? -1);
    if (known) known.wording = wording * Math.max(known.loaded, known.suspect);
  }
  return clues;
}
