import type { Revert } from '../../../domain/evidence.ts';
import { GitError } from '../../../workspace/git/git.ts';
import { diffTrees } from '../../../workspace/git/trees.ts';
import { setPhase } from '../../../workspace/progress.ts';
import type { Leads } from '../clues.ts';
import type { Patience } from '../patience.ts';
import { OutOfTime } from '../runner.ts';
import type { BaseTree } from './base-tree.ts';
import { changedLines } from './culprit-files.ts';
import { piecesOf } from './pieces.ts';
import { workingReversals } from './reversals.ts';
import type { PassesWith } from './shrink.ts';

export interface RevertTask {
  baseTree: BaseTree;
  culprit: string;
  parent: string;
  leads: Leads;
  /** The reproduction's own files. */
  frozen: string[];
  passes(tree: string): Promise<boolean>;
  /** How many of the project's tests newly fail on the tree; 0 if it has none. */
  brokenTests(tree: string): Promise<number>;
  /** The most trees to run the reproduction on. */
  treeLimit: number;
  /** A tree that passes is progress. */
  patience: Patience;
}

export interface Reversal {
  revert: Revert | null;
  /** False if time ran out. */
  finished: boolean;
  /** What kept it from trying all that it could. */
  stoppedBy?: 'patience' | 'tree-limit';
}

interface Choice {
  tree: string;
  lines: number;
  broken: number;
}

const SUITE_LIMIT = 4;

/** Tries changes on today's code, and remembers the trees that passed. */
class Search {
  readonly passing = new Set<string>();
  stoppedBy: Reversal['stoppedBy'];
  private readonly tried = new Set<string>();

  constructor(private readonly task: RevertTask) {}

  /** Once it has stopped nothing works, so whatever is being shrunk is left as it is. */
  readonly works: PassesWith = async (changes) => {
    const { baseTree, treeLimit, patience } = this.task;
    if (this.tried.size >= treeLimit) this.stoppedBy ??= 'tree-limit';
    if (patience.isOver) this.stoppedBy ??= 'patience';
    if (this.stoppedBy) return false;
    const tree = await baseTree.treeWith(changes);
    if (!this.tried.has(tree)) {
      const goal = this.passing.size > 0 ? 'Shrinking the reversal' : 'Looking for a reversal';
      setPhase(`${goal}: ${this.tried.size} tried, at most ${treeLimit - this.tried.size} left`);
      if (await this.task.passes(tree)) this.passing.add(tree);
      this.tried.add(tree);
      patience.count(1, this.passing.has(tree));
    }
    return this.passing.has(tree);
  };
}

/** Adds reversals to `choices` until one breaks no test or the suite has been run often enough. */
async function collect(task: RevertTask, search: Search, choices: Choice[]): Promise<void> {
  const { baseTree } = task;
  const pieces = await piecesOf(baseTree, task, task.leads, task.frozen);
  for await (const changes of workingReversals(baseTree, pieces, search.works)) {
    const tree = await baseTree.treeWith(changes);
    if (!search.passing.has(tree) || choices.some((choice) => choice.tree === tree)) continue;
    setPhase(`Running the tests on reversal ${choices.length + 1} of at most ${SUITE_LIMIT}`);
    const broken = await task.brokenTests(tree);
    choices.push({ tree, broken, lines: await changedLines(baseTree.mirror, baseTree.commit, tree) });
    if (broken === 0 || choices.length === SUITE_LIMIT) return;
  }
}

/** The least reversal of the culprit that makes the reproduction pass on today's code, and breaks fewest tests. */
export async function smallestRevert(task: RevertTask): Promise<Reversal> {
  const { mirror, commit } = task.baseTree;
  const search = new Search(task);
  const choices: Choice[] = [];
  let finished = true;
  try {
    await collect(task, search, choices);
  } catch (error) {
    // Git may refuse a path of the culprit's or lack one of its files. The culprit is worth reporting all the same.
    if (!(error instanceof OutOfTime || error instanceof GitError)) throw error;
    finished = error instanceof GitError;
  }
  // With no choice made, shrinking was cut short, and the last tree to pass is the best there is.
  const tree = choices.sort((a, b) => a.broken - b.broken || a.lines - b.lines)[0]?.tree ?? [...search.passing].at(-1);
  const { stoppedBy } = search;
  if (tree === undefined) return { revert: null, finished, stoppedBy };
  const revert = {
    patch: await diffTrees(mirror, commit, tree),
    changedLines: await changedLines(mirror, commit, tree),
    culpritLines: await changedLines(mirror, task.parent, task.culprit),
  };
  return { revert, finished, stoppedBy };
}
