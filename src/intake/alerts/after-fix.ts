import type { Alert } from '../../domain/delivery.ts';
import type { Project } from '../../domain/project.ts';
import { releasesOf } from '../../domain/release.ts';
import { contains } from '../../integrations/forge/branches.ts';
import { findRelease } from '../../workspace/git/find-release.ts';
import type { IntakeServices } from '../context.ts';

/** What an alert that fires after its ticket's fix was merged says about that fix. */
export type AfterFix =
  { kind: 'relapse'; incidentId: string; detail: string } | { kind: 'undeployed'; incidentId: string; release: string };

/** Null if warroom's latest incident on the ticket has no merged fix. */
export async function weighAfterFix(
  { store, projects }: IntakeServices,
  project: Project,
  ticket: string,
  alert: Alert,
): Promise<AfterFix | null> {
  const incidentId = (await store.incidents.ofTicket(project.name, ticket))?.incident.id;
  const merge = incidentId && (await store.records.get(incidentId, 'after-merge'));
  if (!incidentId || !merge) return null;

  const releases = releasesOf(alert);
  const mirror = await projects.mirror(project);
  if (releases.length > 0) await mirror.fetch();
  const deployed = await findRelease(mirror, releases);
  if (!deployed || !merge.commit) {
    const detail =
      'The alert fired again after the merge. It names no known release, so check that the fix is deployed.';
    return { kind: 'relapse', incidentId, detail };
  }
  const { name: release, commit } = deployed;
  if (!(await contains(mirror, commit, merge.commit))) return { kind: 'undeployed', incidentId, release };
  return { kind: 'relapse', incidentId, detail: `The alert fired again from release ${release}, which has the fix.` };
}
