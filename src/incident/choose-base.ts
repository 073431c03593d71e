import type { Project } from '../domain/project.ts';
import type { IncidentAlert } from '../domain/release.ts';
import type { IncidentRequest } from '../domain/request.ts';
import { shortSha } from '../domain/text.ts';
import { contains } from '../integrations/forge/branches.ts';
import { findRelease } from '../workspace/git/find-release.ts';
import type { Mirror } from '../workspace/git/mirror.ts';
import type { IncidentServices } from './context.ts';

export interface ChosenBase {
  base: string;
  alert?: IncidentAlert;
  /** Why, for the timeline. */
  remark?: string;
}

interface Choice {
  project: Project;
  ticket: string | null;
  request: IncidentRequest;
  /** The revision that the request names, or else the default branch. */
  asked: string;
}

/** The commit to investigate: for an alert's ticket its release, unless the request says where to look. */
export async function chooseBase(
  { store }: IncidentServices,
  mirror: Mirror,
  { project, ticket, request, asked }: Choice,
): Promise<ChosenBase> {
  const firing = ticket && (await store.deliveries.firing(project.name, ticket));
  if (!ticket || !firing) return { base: asked };
  const { at, releases } = firing;
  if (request.rev || request.good || request.fromTests) return { base: asked, alert: { at, release: 'overruled' } };
  if (releases.length === 0) return { base: asked, alert: { at, release: 'none' } };

  const found = await findRelease(mirror, releases);
  if (!found) {
    const remark = `The alert's release (${releases.join(', ')}) is neither a tag nor a commit in the history of a tag or of the default branch, so the default branch is investigated.`;
    return { base: asked, alert: { at, release: 'unknown' }, remark };
  }
  // At a release from before a merged fix, the doctors would only find that fix again.
  const earlier = await store.incidents.ofTicket(project.name, ticket);
  const merge = earlier && (await store.records.get(earlier.incident.id, 'after-merge'));
  const wasPassedOver = earlier?.incident.alert?.release === 'lacks-fix' && earlier.incident.alert.at === at;
  if (wasPassedOver || (merge?.commit && !(await contains(mirror, found.commit, merge.commit)))) {
    const remark = `The alert's release ${found.name} lacks the ticket's merged fix, so the default branch is investigated.`;
    return { base: asked, alert: { at, release: 'lacks-fix' }, remark };
  }
  const remark = `The alert's release ${found.name} is commit ${shortSha(found.commit)}, which is investigated. A fix goes to the default branch.`;
  return { base: found.commit, alert: { at, release: 'base' }, remark };
}
