import type { CaseFile, Revision } from '../../../domain/case-file.ts';
import { branchOf } from '../../../domain/naming.ts';
import type { BaseConflict } from '../../../domain/shipping.ts';
import { shortSha } from '../../../domain/text.ts';
import { fetchBase } from '../../../integrations/forge/base-branch.ts';
import { ensureComment } from '../../../integrations/forge/comments.ts';
import type { PullRequest } from '../../../integrations/forge/forge.ts';
import { describeConflict, renderConflictLeft } from '../../../render/conflict.ts';
import type { Merge } from '../../../workspace/commit/merge-with-base.ts';
import type { Mirror } from '../../../workspace/git/mirror.ts';
import { diffTrees } from '../../../workspace/git/trees.ts';
import { rerunOn } from '../../after-merge/merged-fixes.ts';
import type { IncidentContext } from '../../context.ts';
import { reproductionIn } from '../carry-reproduction.ts';
import { changedByPeople, mergeBranch, reproductionPaths } from './merged-branch.ts';

/** Who settles a conflict. */
export type Settler =
  { by: 'git'; tip: string } | { by: 'doctor'; revision: Revision } | { by: 'person'; detail: string };

const MAX_DOCTORS_MERGES = 2;

/** Why no doctor may try, or null if one may. */
async function whyNoDoctor(
  context: IncidentContext,
  mirror: Mirror,
  file: CaseFile,
  conflict: BaseConflict,
  { unresolved, binary }: Merge,
): Promise<string | null> {
  const { incident, passes } = file;
  if (conflict.final) return conflict.obstacle ?? null;
  const onBase = await rerunOn(context, file, conflict.head);
  if (onBase.outcome === 'passes') return `${onBase.detail} The bug seems to be gone without this pull request.`;

  const people = await changedByPeople(context.store, mirror, incident.id, conflict);
  const firstOf = (paths: string[]): string | undefined => unresolved.find((path) => paths.includes(path));
  const [theirs, frozen] = [firstOf(people), firstOf(reproductionPaths(file))];
  if (theirs) return `A person's commit on the branch changes ${theirs}, which is theirs to settle.`;
  if (frozen) return `${frozen} is part of the reproduction, which no doctor may change.`;
  if (binary[0]) return `${binary[0]} is not a text file.`;
  const byGit = conflict.obstacle ?? 'Both sides change the same lines.';
  if (!incident.model) return `${byGit} No model is set to settle that.`;
  const conflicts = await context.store.records.values(incident.id, 'conflict');
  const lost = conflicts.flatMap(({ faults = [] }) => faults).filter((by) => by === 'doctor').length;
  const tries = passes.filter(({ revision }) => revision?.merge !== undefined).length - lost;
  return tries < MAX_DOCTORS_MERGES ? null : `${byGit} The doctors have had their ${MAX_DOCTORS_MERGES} tries.`;
}

async function revisionFor(mirror: Mirror, file: CaseFile, conflict: BaseConflict, merge: Merge): Promise<Revision> {
  const { tip, head, obstacle } = conflict;
  const task = obstacle
    ? `The two were merged line by line, but the result failed its proof: ${obstacle}`
    : `The two were merged as far as git could. These have conflict markers, or are missing on one side: ${merge.unresolved.join(', ')}.`;
  return {
    feedback: { [`conflict-${tip}`]: `${describeConflict(conflict)} ${task} Keep what both sides meant to do.` },
    tip,
    base: head,
    merge: await diffTrees(mirror, head, merge.tree),
    reproduction: (await reproductionIn(mirror, file.proof?.reproduction, merge.tree)) ?? undefined,
  };
}

/** Null unless the open pull request conflicts with its base. If it falls to a person, the pull request is told so. */
export async function lookForConflict(
  context: IncidentContext,
  file: CaseFile,
  pull: PullRequest,
): Promise<Settler | null> {
  const { store, projects, signal, redact } = context;
  const { incident } = file;
  const [forge, mirror] = await Promise.all([projects.forge(incident.project), projects.mirror(incident.project)]);
  const tip = await forge.fetchBranch(mirror, branchOf(incident));
  const head = await fetchBase(forge, mirror, pull.baseBranch);
  if (!tip) return null;
  const merge = await mergeBranch(mirror, file, { head, tip });
  if (!merge?.conflicted) return null;

  await mirror.fetch(signal);
  const base = pull.baseBranch ?? (await mirror.defaultBranch());
  const known = await store.records.get(incident.id, 'conflict', tip);
  const conflict = { ...known, tip, head, base, paths: merge.paths, faultsAtLook: known?.faults?.length ?? 0 };
  await store.records.put(incident.id, 'conflict', conflict, tip);
  await store.events.add(incident.id, { actor: 'follower', text: describeConflict(conflict) });
  if (merge.paths.length > 0 && merge.unresolved.length === 0 && !conflict.obstacle) return { by: 'git', tip };

  const why = await whyNoDoctor(context, mirror, file, conflict, merge);
  if (why === null) return { by: 'doctor', revision: await revisionFor(mirror, file, conflict, merge) };
  await ensureComment(forge, pull, `${incident.id}-conflict`, redact(renderConflictLeft(file, conflict, why)));
  return { by: 'person', detail: redact(`The pull request conflicts with ${base} at ${shortSha(head)}. ${why}`) };
}
