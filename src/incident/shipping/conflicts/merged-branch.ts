import type { CaseFile } from '../../../domain/case-file.ts';
import { frozenFiles, frozenPaths } from '../../../domain/reproduction.ts';
import type { BaseConflict } from '../../../domain/shipping.ts';
import { type Merge, mergeWithBase } from '../../../workspace/commit/merge-with-base.ts';
import { splitNul } from '../../../workspace/git/git.ts';
import type { Mirror } from '../../../workspace/git/mirror.ts';
import type { IncidentStores } from '../../context.ts';

type Sides = Pick<BaseConflict, 'head' | 'tip'>;

export function reproductionPaths({ proof }: CaseFile): string[] {
  return frozenPaths(frozenFiles(proof?.reproduction ?? null));
}

/** Two tests that were added at one place are both wanted, which cannot be said of other code. */
export function mergeBranch(mirror: Mirror, file: CaseFile, sides: Sides): Promise<Merge | null> {
  return mergeWithBase(mirror, sides, reproductionPaths(file));
}

/** The files that anyone but warroom has changed on the branch. */
export async function changedByPeople(
  { records }: IncidentStores,
  mirror: Mirror,
  incidentId: string,
  { head, tip }: Sides,
): Promise<string[]> {
  const ours = (await records.values(incidentId, 'shipping-plan')).map(({ pushed }) => pushed);
  const commits = (await mirror.value(['rev-list', tip, '--not', head])).split('\n');
  const input = commits.flatMap((commit) => (commit && !ours.includes(commit) ? `${commit}\n` : [])).join('');
  // Of a merge, only what differs from every parent is its author's own.
  const listing = ['diff-tree', '--stdin', '-r', '-c', '-z', '--name-only', '--no-commit-id', '--no-renames'];
  return input ? splitNul(await mirror.text(listing, { input })) : [];
}
