import { chooseModel } from '../../agent/models/choose-model.ts';
import type { Config } from '../../config/schema.ts';
import { selectProject } from '../../config/select-project.ts';
import { type Settings, withConfig } from '../../config/settings.ts';
import type { Env } from '../../config/variables.ts';
import { UsageError } from '../../domain/errors.ts';
import { projectSchema } from '../../domain/project.ts';
import { FORGE_KINDS, type ForgeKind } from '../../domain/project-tracking.ts';
import type { IncidentRequest } from '../../domain/request.ts';
import { authoriseCommand } from '../../intake/commands/authorise.ts';
import type { CiRun } from '../../integrations/forge/ci-run.ts';
import { VENDORS } from '../../integrations/registry.ts';
import type { Services } from '../../services/services.ts';
import { repoName } from '../../workspace/git/remote.ts';
import { choosePullJob, type PullJob, type Skipped, type Work } from './choose-job.ts';
import { configForCi, configForFork, type ProjectFlags } from './configure.ts';
import { requestForBranch, requestForIssue } from './incident-request.ts';

export type FoundRun = CiRun & { kind: ForgeKind };

export type Plan = { settings: Settings; project: string } & (
  | { job: 'investigate' | 'mend'; request: IncidentRequest }
  | (PullJob & { target: string; head: string; fork: boolean })
);

export function findRun(env: Env): FoundRun {
  for (const kind of FORGE_KINDS) {
    const run = VENDORS[kind].forge.ciRun?.(env);
    if (run) return { ...run, kind };
  }
  throw new UsageError('This is not a job of GitHub Actions or GitLab CI: run investigate, review or prove instead.');
}

/** Settles the job and its settings. It clones from the forge, so a runner's shallow checkout plays no part. */
export async function planJob(
  services: Services,
  { kind, repository }: FoundRun,
  work: Work,
  flags: ProjectFlags,
): Promise<Plan | Skipped> {
  const { env, home } = services.settings;
  const { connect, tokenVariable } = VENDORS[kind].forge;
  const forge = await connect(repository, env);
  if (!forge) throw new UsageError(`${tokenVariable} is not set: give the job a token, as docs/ci.md shows.`);
  const authorisation = work.comment && (await authoriseCommand(forge, work.comment));
  if (authorisation && 'refused' in authorisation)
    return { skipped: `A comment asks for this. ${authorisation.refused}` };

  const located = { ...projectSchema.parse({ repo: forge.gitUrl, [kind]: repository }), name: repoName(repository) };
  const mirror = await services.projects.mirror(located);
  await mirror.fetch();

  const config = await configForCi({ kind, project: located, mirror }, flags, env);
  const project = selectProject(config, {}, home);
  const using = (chosen: Config): Pick<Plan, 'settings' | 'project'> => ({
    settings: withConfig(services.settings, chosen, home),
    project: project.name,
  });

  if (work.kind === 'pull') {
    const pull = await forge.readPull(work.number);
    const { settings } = using(config);
    const hasModel = chooseModel(settings.config, env) !== null;
    const job = choosePullJob(pull, { readOnly: work.readOnly, hasModel, told: work.told });
    if ('skipped' in job) return job;
    const { number, head, fork } = pull;
    const target = forge.terms.numberSign + number;
    return { ...using(fork ? configForFork(config) : config), ...job, target, head, fork };
  }
  const request = await (work.kind === 'issue'
    ? requestForIssue(services, project, work)
    : requestForBranch(services, project, work));
  return 'skipped' in request
    ? request
    : { ...using(config), job: work.kind === 'issue' ? 'investigate' : 'mend', request };
}
