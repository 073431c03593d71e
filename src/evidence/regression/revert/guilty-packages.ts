import type { DependencyUpdate } from '../../../domain/evidence.ts';
import { changedPaths } from '../../../workspace/git/trees.ts';
import { setPhase } from '../../../workspace/progress.ts';
import { BaseTree, type Change } from './base-tree.ts';
import { ddmin } from './ddmin.ts';
import type { DependencyReversal } from './dependency-reversal.ts';

export interface Narrowed {
  /** The updates that the bug needs. Empty if its cause is something else in the manifests. */
  updates: DependencyUpdate[];
  /** A passing tree that takes back fewer updates, if there is one. */
  tree?: string;
}

export interface Narrowing {
  baseTree: BaseTree;
  reversal: DependencyReversal;
  /** The best reversal so far, if any passes. */
  passing: string | null;
  passes(tree: string): Promise<boolean>;
}

const MOST_TRIALS = 24;

/** The passing tree with the group's files as they are today, so that only its other changes are left. */
async function withoutGroup({ baseTree, reversal, passing }: Narrowing): Promise<BaseTree> {
  if (passing === null) return baseTree;
  const { mirror, commit, entries } = baseTree;
  const paths = (await changedPaths(mirror, commit, passing)).filter((path) => reversal.holds(path));
  const changes = paths.map((path): Change => ({ kind: 'file', path, entry: entries.get(path) ?? null }));
  return BaseTree.at(mirror, await (await BaseTree.at(mirror, passing)).treeWith(changes));
}

/** Finds which updates of a group cause the bug, by taking back some at a time and running the reproduction. */
export async function guiltyPackages(narrowing: Narrowing): Promise<Narrowed> {
  const { reversal, passing } = narrowing;
  const { updates } = reversal;
  const onlyUpdates = await reversal.onlyUpdates();
  if (updates.length === 0 || (updates.length === 1 && onlyUpdates && passing)) return { updates };

  const rest = await withoutGroup(narrowing);
  const trees = new Map<string, string | null>();
  const passingTree = async (some: DependencyUpdate[]): Promise<string | null> => {
    const key = some.map(({ name }) => name).join(' ');
    if (!trees.has(key) && trees.size < MOST_TRIALS) {
      setPhase(`Finding which of ${updates.length} updated packages is the cause: ${trees.size} tried`);
      const change = await reversal.only(some);
      const tree = change && (await rest.treeWith([change]));
      trees.set(key, tree && (await narrowing.passes(tree)) ? tree : null);
    }
    return trees.get(key) ?? null;
  };
  const direct = updates.filter((update) => update.direct);
  // Today's code may need one of the updates, so that only taking back fewer can pass.
  const starts = passing ? [direct, updates] : updates.map((update) => [update]);
  for (const start of starts.filter((some) => some.length > 0)) {
    if (!(await passingTree(start))) continue;
    const needed = await ddmin(start, async (some) => (await passingTree(some)) !== null);
    const tree = (await passingTree(needed)) ?? undefined;
    const moved = tree ? await reversal.movedIn(tree) : [];
    const isNarrower = !passing || !onlyUpdates || updates.some(({ name }) => !moved.includes(name));
    return { updates: needed, tree: isNarrower ? tree : undefined };
  }
  return { updates: passing && onlyUpdates ? updates : [] };
}
