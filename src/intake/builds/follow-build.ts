import { selectProject } from '../../config/select-project.ts';
import type { Breakage, Build } from '../../domain/build.ts';
import type { BuildAction } from '../../domain/delivery.ts';
import { UsageError } from '../../domain/errors.ts';
import type { IncidentRequest } from '../../domain/request.ts';
import { shortSha, truncate } from '../../domain/text.ts';
import { workflowIds } from '../../domain/workflow-ids.ts';
import type { Builds } from '../../integrations/forge/builds.ts';
import { endOfLog } from '../../integrations/forge/job-log.ts';
import { oneLine } from '../../render/terminal.ts';
import type { Services } from '../../services/services.ts';
import type { UseCaseContext } from '../../services/workflows.ts';
import { digest } from '../../text/digest.ts';
import { breakageOf, hasRecovered, isOver, joined, type RedStreak, redStreakOf } from './breakage.ts';

const SLUG = 'red-build';
const LOG_LIMIT = 6000;

const workflowOf = (incidentId: string): string => workflowIds.incident(SLUG, incidentId);

async function complaintOf({ redact }: Services, builds: Builds, branch: string, build: Build): Promise<string> {
  const jobs = (await builds.failedJobs(build.id)).map(({ name, log }) => {
    const job = `the job "${truncate(oneLine(name), 100)}"`;
    const end = endOfLog(redact(log), LOG_LIMIT).replaceAll('```', "'''");
    return end ? `The end of the log of ${job}:\n\n\`\`\`text\n${end}\n\`\`\`` : `The log of ${job} could not be read.`;
  });
  const headline = `The build "${truncate(oneLine(build.name), 100)}" fails on ${branch} at ${shortSha(build.commit)}`;
  return redact([headline, build.url, ...jobs].join('\n\n'));
}

/** A fix that is in a pull request is left to people. Any other has lost its purpose. */
async function standDown({ services: { store }, workflows }: UseCaseContext, id: string, why: string): Promise<void> {
  const stored = await store.incidents.find(id);
  if ((await store.records.latest(id, 'shipment'))?.outcome === 'shipped') return;
  await store.records.put(id, 'stood-down', why);
  await store.events.add(id, { actor: 'intake', text: `Standing down. ${why}` });
  if (stored?.finishedAt) await store.incidents.dismiss(id);
  else await workflows.cancel(workflowOf(id));
}

export async function requestForStreak(
  services: Services,
  builds: Builds,
  branch: string,
  { latest, good }: RedStreak,
): Promise<IncidentRequest> {
  const complaint = await complaintOf(services, builds, branch, latest);
  return { slug: SLUG, via: 'build', fromTests: true, complaint, rev: latest.commit, ...(good && { good }) };
}

/** The builds of `build`'s pipeline, itself included: the forge's list may lag behind its events. */
export async function recentBuilds(builds: Builds, branch: string, build: Build): Promise<Build[]> {
  const listed = await builds.recent(branch, build.pipeline);
  return listed.some(({ id }) => id === build.id) ? listed : [build, ...listed];
}

/**
 * Acts on the state that the forge reports now, of which a delivery is only a hint. So late and repeated deliveries
 * change nothing. A project's builds are followed one at a time, and each write is safe to repeat.
 */
export async function followBuild(context: UseCaseContext, { project, branch, build }: BuildAction): Promise<string> {
  const { services, workflows } = context;
  const { settings, projects, store } = services;
  const { builds } = await projects.forge(selectProject(settings.config, { project }, settings.home));
  if (!builds) throw new UsageError(`The builds of ${project} cannot be read: set the token of its forge.`);
  const recent = await recentBuilds(builds, branch, build);

  const ledger = `builds-${digest(project)}`;
  const save = (breakage: Breakage): Promise<void> =>
    store.records.put(ledger, 'breakage', breakage, breakage.incidentId);
  const known = await store.records.values(ledger, 'breakage');
  for (const earlier of known.filter((one) => hasRecovered(one, build.pipeline, recent))) {
    delete earlier.red[build.pipeline];
    if (isOver(earlier)) await standDown(context, earlier.incidentId, `A later build of ${branch} passed.`);
    await save(earlier);
  }
  const streak = redStreakOf(recent);
  if (!streak) return `${build.name} is green on ${branch}.`;

  const same = breakageOf(
    streak,
    known.filter((one) => !isOver(one)),
  );
  // It is stored before its workflow starts, so that after a kill the next delivery starts that same one.
  const incidentId = same?.incidentId ?? digest(`${ledger} ${known.length} ${streak.latest.id}`).slice(0, 10);
  const breakage = joined(same ?? { incidentId, red: {}, marks: [] }, streak);
  await save(breakage);
  const workflowId = workflowOf(incidentId);
  if (same?.started) return `Incident ${incidentId} has this breakage already.`;
  const request = await requestForStreak(services, builds, branch, streak);
  await workflows.start('incident', workflowId, { ...request, id: incidentId, project });
  await save({ ...breakage, started: true });
  return `Started workflow ${workflowId}.`;
}
