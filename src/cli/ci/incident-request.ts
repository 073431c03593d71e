import type { Build } from '../../domain/build.ts';
import { UsageError } from '../../domain/errors.ts';
import { BRANCH_PREFIX, branchOf, kebab, slugOf } from '../../domain/naming.ts';
import type { Project } from '../../domain/project.ts';
import type { IncidentRequest } from '../../domain/request.ts';
import { shortSha } from '../../domain/text.ts';
import { isClosed, NEEDS_WARROOM } from '../../domain/ticket.ts';
import { now } from '../../domain/time.ts';
import { redStreakOf } from '../../intake/builds/breakage.ts';
import { recentBuilds, requestForStreak } from '../../intake/builds/follow-build.ts';
import type { Forge } from '../../integrations/forge/forge.ts';
import { newRunId } from '../../services/runs.ts';
import type { Services } from '../../services/services.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';
import type { Skipped } from './choose-job.ts';

// Each CI run has an empty store, so what earlier runs did is read from the forge.

/** Leaves room in a slug for the number of a later try. */
const STEM_LENGTH = 44;

/** The first of `stem`, `stem-2` and so on whose branch nobody has used today. */
async function freeSlug(forge: Forge, mirror: Mirror, stem: string, ticket: string | null): Promise<string> {
  for (let copy = 1; ; copy++) {
    const slug = copy === 1 ? stem : `${stem}-${copy}`;
    const branch = branchOf({ name: `${now().slice(0, 10)}-${slug}`, ticket });
    if (!(await mirror.find(`refs/remotes/origin/${branch}`)) && !(await forge.findPullRequest(branch))) return slug;
  }
}

export async function requestForIssue(
  { projects }: Services,
  project: Project,
  { number, byLabel }: { number: number; byLabel: boolean },
): Promise<IncidentRequest | Skipped> {
  const [forge, mirror] = [await projects.forge(project), await projects.mirror(project)];
  const ticket = await (await projects.tracker(project)).find(String(number));
  if (!ticket) throw new UsageError(`${project.name} has no issue ${number}: check the number.`);
  if (isClosed(ticket.status)) return { skipped: `Issue ${number} is closed.` };

  // An incident's id is the marker of its pull request.
  const idPrefix = `issue-${number}-`;
  const open = await forge.listOpenPullRequests(BRANCH_PREFIX);
  const earlier = open.find(({ description }) => description.includes(`<!-- warroom:${idPrefix}`));
  if (earlier) return { skipped: `Issue ${number} has its fix in ${earlier.url} already.` };
  if (byLabel && !ticket.labels.includes(NEEDS_WARROOM)) {
    return { skipped: `Issue ${number} has lost the label ${NEEDS_WARROOM}, as when a run ends: add it for another.` };
  }
  const slug = await freeSlug(forge, mirror, kebab(slugOf(ticket.title), STEM_LENGTH) || 'issue', ticket.id);
  return { id: idPrefix + newRunId(), slug, ticket: ticket.id, ...(byLabel && { via: 'label' }) };
}

/** A merged fix is no obstacle: if the build is still red, it has another cause. */
async function earlierFix(forge: Forge, mirror: Mirror, stem: string): Promise<Skipped | null> {
  const pattern = `refs/remotes/origin/${BRANCH_PREFIX}*-${stem}*`;
  const branches = await mirror.text(['for-each-ref', '--format=%(refname:lstrip=3)', pattern]);
  for (const branch of branches.split('\n').filter(Boolean)) {
    const pull = await forge.findPullRequest(branch);
    if (pull?.state === 'open') return { skipped: `The breakage has its fix in ${pull.url} already.` };
    if (pull?.state === 'closed')
      return { skipped: `The fix in ${pull.url} was closed: delete its branch for another.` };
  }
  return null;
}

export async function requestForBranch(
  services: Services,
  project: Project,
  { branch, build }: { branch: string; build?: Build },
): Promise<IncidentRequest | Skipped> {
  const [forge, mirror] = [await services.projects.forge(project), await services.projects.mirror(project)];
  if (branch !== (await mirror.defaultBranch())) return { skipped: 'Only the default branch is mended.' };

  let request: IncidentRequest = { fromTests: true, via: 'build' };
  let firstRed = await mirror.resolve();
  if (build && forge.builds) {
    const streak = redStreakOf(await recentBuilds(forge.builds, branch, build));
    if (!streak) return { skipped: `${branch} is green again.` };
    request = await requestForStreak(services, forge.builds, branch, streak);
    firstRed = streak.first.commit;
  }
  const stem = `red-build-${shortSha(firstRed)}`;
  return (await earlierFix(forge, mirror, stem)) ?? { ...request, slug: await freeSlug(forge, mirror, stem, null) };
}
