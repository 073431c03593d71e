import type { Env } from '../../config/variables.ts';
import { BRANCH_PREFIX } from '../../domain/naming.ts';
import type { Project } from '../../domain/project.ts';
import { FORGE_KINDS, trackerKindOf } from '../../domain/project-tracking.ts';
import { plural, shortSha } from '../../domain/text.ts';
import { NEEDS_WARROOM } from '../../domain/ticket.ts';
import { forgeKindOf, repositoryOn } from '../../integrations/project-forge.ts';
import { VENDORS } from '../../integrations/registry.ts';
import type { Projects } from '../../services/projects.ts';
import { type Finding, failed, ok, skipped, warning } from './check.ts';

const AS_FILES = "fixes stay on branches of warroom's mirror, and pull requests are files";

export async function checkRepository(projects: Projects, project: Project, signal: AbortSignal): Promise<Finding> {
  const mirror = await projects.mirror(project);
  await mirror.fetch(signal);
  if (mirror.cutShort) return warning(`No search can go far back. ${mirror.cutShort}`);
  return ok(
    `${project.repo} is readable, with ${await mirror.defaultBranch()} at ${shortSha(await mirror.resolve())}.`,
  );
}

export async function checkForge(
  projects: Projects,
  project: Project,
  env: Env,
  signal: AbortSignal,
): Promise<Finding> {
  const kind = forgeKindOf(project, env);
  if (!kind) {
    const anyOf = new Intl.ListFormat('en-GB', { type: 'disjunction' });
    const titles = anyOf.format(FORGE_KINDS.map((each) => VENDORS[each].title));
    const variables = anyOf.format(FORGE_KINDS.map((each) => VENDORS[each].forge.urlVariable));
    return ok(`It is not on ${titles}, so ${AS_FILES}. For a server of your own, set ${variables}.`);
  }
  const { title, forge: offer } = VENDORS[kind];
  const forge = await projects.forge(project);
  if (!forge.hosted) return warning(`It is on ${title}: set ${offer.tokenVariable}, or ${AS_FILES}.`);

  await forge.listOpenPullRequests(BRANCH_PREFIX);
  const readable = `${title} lists the pull requests of ${repositoryOn(kind, project, env)}`;
  const mirror = await projects.mirror(project);
  if (!(await mirror.find('HEAD')))
    return skipped(`${readable}. A push was not probed: the repository could not be fetched.`);
  const refusal = await forge.tryPush?.(mirror, signal);
  return typeof refusal === 'string'
    ? failed(
        `${readable}, but refuses a push (${refusal}): give the token and its account write access to the repository's contents.`,
      )
    : ok(`${readable}, and allows a push.`);
}

export async function checkTracker(projects: Projects, project: Project): Promise<Finding> {
  const kind = trackerKindOf(project);
  if (kind === 'builtin') return ok('Tickets are in the built-in tracker.');
  const tickets = await (await projects.tracker(project)).listOpen({ label: NEEDS_WARROOM });
  return ok(`${kind} answers, with ${plural(tickets.length, 'open ticket')} labelled ${NEEDS_WARROOM}.`);
}
