import type { DependencyUpdate, Revert } from '../../../domain/evidence.ts';
import { isProductPath } from '../../../workspace/ecosystems/paths.ts';
import { GitError } from '../../../workspace/git/git.ts';
import { changedPaths, diffTrees } from '../../../workspace/git/trees.ts';
import { setPhase } from '../../../workspace/progress.ts';
import type { Leads } from '../clues.ts';
import type { Patience } from '../patience.ts';
import { OutOfTime } from '../runner.ts';
import type { BaseTree } from './base-tree.ts';
import { changedLines } from './culprit-files.ts';
import { DependencyReversal, type Remake } from './dependency-reversal.ts';
import { guiltyPackages } from './guilty-packages.ts';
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
  remake: Remake;
  /** Whether to spend runs on finding which of the updated packages is the cause. */
  narrowsUpdates: boolean;
  /** The most trees to run the reproduction on. */
  treeLimit: number;
  /** A tree that passes is progress. */
  patience: Patience;
}

export interface Reversal {
  revert: Revert | null;
  /** False if time ran out. */
  finished: boolean;
  /** The updates of packages that cause the bug. */
  dependencies?: DependencyUpdate[];
  /** Why a lock file could not be made again. */
  lockFailure?: string;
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
async function collect(
  task: RevertTask,
  search: Search,
  groups: DependencyReversal[],
  choices: Choice[],
): Promise<void> {
  const { baseTree } = task;
  const pieces = await piecesOf(baseTree, task, task.leads, task.frozen, groups);
  for await (const changes of workingReversals(baseTree, pieces, search.works)) {
    const tree = await baseTree.treeWith(changes);
    if (!search.passing.has(tree) || choices.some((choice) => choice.tree === tree)) continue;
    setPhase(`Running the tests on reversal ${choices.length + 1} of at most ${SUITE_LIMIT}`);
    const broken = await task.brokenTests(tree);
    choices.push({ tree, broken, lines: await changedLines(baseTree.mirror, baseTree.commit, tree) });
    if (broken === 0 || choices.length === SUITE_LIMIT) return;
  }
}

const bestOf = (choices: Choice[]): Choice | undefined =>
  choices.toSorted((a, b) => a.broken - b.broken || a.lines - b.lines)[0];

/** Narrows the best reversal to the packages that cause the bug, and adds those to `named`. */
async function narrow(
  task: RevertTask,
  groups: DependencyReversal[],
  choices: Choice[],
  named: DependencyUpdate[],
): Promise<void> {
  const { baseTree, passes } = task;
  const { mirror, commit } = baseTree;
  for (const reversal of groups) {
    const best = bestOf(choices);
    if (best && !(await changedPaths(mirror, commit, best.tree)).some((path) => reversal.holds(path))) continue;
    const { updates, tree } = await guiltyPackages({ baseTree, reversal, passing: best?.tree ?? null, passes });
    named.push(...updates);
    if (!tree) continue;
    const choice = { tree, broken: await task.brokenTests(tree), lines: await changedLines(mirror, commit, tree) };
    if (!best || choice.broken <= best.broken) choices.splice(0, choices.length, choice);
  }
}

/** With no reversal to go by, the bisection still shows this much: a commit that only updates packages broke it. */
async function updatesAlone(
  { baseTree, parent, culprit }: RevertTask,
  groups: DependencyReversal[],
): Promise<DependencyUpdate[]> {
  const changed = (await changedPaths(baseTree.mirror, parent, culprit)).filter(isProductPath);
  if (!changed.every((path) => groups.some((group) => group.holds(path)))) return [];
  for (const group of groups) if (!(await group.onlyUpdates())) return [];
  return groups.flatMap(({ updates }) => updates);
}

/** The least reversal of the culprit that makes the reproduction pass on today's code, and breaks fewest tests. */
export async function smallestRevert(task: RevertTask): Promise<Reversal> {
  const { mirror, commit } = task.baseTree;
  const search = new Search(task);
  const choices: Choice[] = [];
  const named: DependencyUpdate[] = [];
  let groups: DependencyReversal[] = [];
  let finished = true;
  try {
    const mayChange = (path: string): boolean => isProductPath(path) && !task.frozen.includes(path);
    groups = await DependencyReversal.allOf(task.baseTree, task, mayChange, task.remake);
    await collect(task, search, groups, choices);
    if (task.narrowsUpdates) await narrow(task, groups, choices, named);
  } catch (error) {
    // Git may refuse a path of the culprit's or lack one of its files. The culprit is worth reporting all the same.
    if (!(error instanceof OutOfTime || error instanceof GitError)) throw error;
    finished = error instanceof GitError;
  }
  // With no choice made, shrinking was cut short, and the last tree to pass is the best there is.
  const tree = bestOf(choices)?.tree ?? [...search.passing].at(-1);
  const { stoppedBy } = search;
  const dependencies = named.length > 0 || groups.length === 0 ? named : await updatesAlone(task, groups);
  const lockFailure = groups.find(({ failure }) => failure)?.failure ?? undefined;
  const notes = { finished, stoppedBy, dependencies, lockFailure };
  if (tree === undefined) return { revert: null, ...notes };
  const revert = {
    patch: await diffTrees(mirror, commit, tree),
    changedLines: await changedLines(mirror, commit, tree),
    culpritLines: await changedLines(mirror, task.parent, task.culprit),
  };
  return { revert, ...notes };
}
