import { setTimeout as sleep } from 'node:timers/promises';
import { claudeAgentFiles } from '../../agent/definitions/claude-agents.ts';
import { projectAgentFiles, rosterWith } from '../../agent/definitions/project-files.ts';
import { selectProject } from '../../config/select-project.ts';
import type { AgentDefinition } from '../../domain/agent.ts';
import { messageOf, UnavailableError } from '../../domain/errors.ts';
import type { Project } from '../../domain/project.ts';
import type { Services } from '../../services/services.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';
import { isLocalPath } from '../../workspace/git/remote.ts';

/** The agents that a run on a project's default branch would have. */
export interface ProjectRoster {
  project: Project;
  base: string;
  agents: AgentDefinition[];
}

export interface Rosters {
  /** The built-in agents and the operator's. */
  shared: AgentDefinition[];
  projects: ProjectRoster[];
  /** A sentence for each project whose agents could not be read. */
  problems: string[];
}

const REMOTE_WAIT_MS = 3000;
const REMOTE_FRESH_MS = 60_000;
const fetches = new WeakMap<Mirror, { at: number; done: Promise<void> }>();

/** A page neither fetches a remote at every view nor waits for a long clone. */
async function refresh(mirror: Mirror, { repo }: Project): Promise<void> {
  if (isLocalPath(repo)) return mirror.fetch();
  const last = fetches.get(mirror);
  const fetch = last && Date.now() - last.at < REMOTE_FRESH_MS ? last : { at: Date.now(), done: mirror.fetch() };
  fetches.set(mirror, fetch);
  await Promise.race([fetch.done, sleep(REMOTE_WAIT_MS, undefined, { ref: false })]);
}

async function rosterOf(services: Services, name: string): Promise<ProjectRoster> {
  const project = selectProject(services.settings.config, { project: name }, services.settings.home);
  const mirror = await services.projects.mirror(project);
  await refresh(mirror, project);
  const base = await mirror.find('HEAD');
  if (!base) throw new UnavailableError('No commit of it has been fetched yet: look again shortly.');
  const { agents } = await rosterWith(services, {
    projectFiles: await projectAgentFiles(mirror, base),
    claudeFiles: await claudeAgentFiles(mirror, base, () => {}),
  });
  return { project, base, agents };
}

/** Of every configured project, or of the one that is named. */
export async function loadRosters(services: Services, only?: string): Promise<Rosters> {
  const { config, home } = services.settings;
  if (only !== undefined && !Object.hasOwn(config.projects, only)) selectProject(config, { project: only }, home);
  const names = only === undefined ? Object.keys(config.projects) : [only];
  const read = await Promise.all(
    names.map((name) =>
      rosterOf(services, name).catch((error: unknown) =>
        services.redact(`The agents of ${name} could not be read. ${messageOf(error)}`),
      ),
    ),
  );
  return {
    shared: (await rosterWith(services, {})).agents,
    projects: read.filter((entry) => typeof entry !== 'string'),
    problems: read.filter((entry) => typeof entry === 'string'),
  };
}
