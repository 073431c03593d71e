import type { Alert } from '../../domain/delivery.ts';
import type { Project } from '../../domain/project.ts';
import { truncate } from '../../domain/text.ts';
import { contains } from '../../integrations/forge/branches.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';
import type { IntakeServices } from '../context.ts';

/** What an alert that fires after its ticket's fix was merged says about that fix. */
export type AfterFix =
  { kind: 'relapse'; incidentId: string; detail: string } | { kind: 'undeployed'; incidentId: string; release: string };

const RELEASE_LABELS = ['release', 'revision', 'commit', 'version'];

/** The tags and commits that a release such as `shop@1.4.0+3f2a9c1` may stand for, the most exact first. */
export function revisionsOf(release: string): string[] {
  const version = release.slice(release.lastIndexOf('@') + 1).replace(/\+.*/, '');
  const commit = /(?:^|[@+._-]g?)([0-9a-f]{7,64})$/.exec(release)?.[1];
  // Never a branch, which has moved on since it was deployed.
  const tags = [release, version, `v${version}`].filter((tag) => /^\w[\w.@+/-]*$/.test(tag) && !tag.includes('..'));
  return [...new Set([...(commit ? [commit] : []), ...tags.map((tag) => `refs/tags/${tag}`)])];
}

async function commitOf(mirror: Mirror, release: string): Promise<string | null> {
  await mirror.fetch();
  for (const revision of revisionsOf(release)) {
    const commit = await mirror.find(revision);
    if (commit) return commit;
  }
  return null;
}

/** Null if warroom's latest incident on the ticket has no merged fix. */
export async function weighAfterFix(
  { store, projects }: IntakeServices,
  project: Project,
  ticket: string,
  { labels }: Alert,
): Promise<AfterFix | null> {
  const incidentId = (await store.incidents.ofTicket(project.name, ticket))?.incident.id;
  const merge = incidentId && (await store.records.get(incidentId, 'after-merge'));
  if (!incidentId || !merge) return null;

  const release = truncate(RELEASE_LABELS.map((label) => labels[label]).find(Boolean) ?? '', 200);
  const mirror = await projects.mirror(project);
  const deployed = release && merge.commit && (await commitOf(mirror, release));
  if (!deployed || !merge.commit) {
    const detail =
      'The alert fired again after the merge. It names no known release, so check that the fix is deployed.';
    return { kind: 'relapse', incidentId, detail };
  }
  if (!(await contains(mirror, deployed, merge.commit))) return { kind: 'undeployed', incidentId, release };
  return { kind: 'relapse', incidentId, detail: `The alert fired again from release ${release}, which has the fix.` };
}
