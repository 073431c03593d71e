import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type ProjectChoice, selectProject } from '../../config/select-project.ts';
import type { Settings } from '../../config/settings.ts';
import { messageOf } from '../../domain/errors.ts';
import type { Project } from '../../domain/project.ts';
import { checkoutOf, redactorFor } from '../../services/project-environment.ts';
import { Projects } from '../../services/projects.ts';
import { openStore } from '../../store/store.ts';
import { chatChecks } from './chat.ts';
import { type Check, type CheckResult, failed, runCheck, skipped } from './check.ts';
import { machineChecks } from './machine.ts';
import { modelChecks } from './models.ts';
import { permissionChecks } from './permissions.ts';
import { checkBrowser, checkCommands } from './project-code.ts';
import { environmentChecks } from './project-environment.ts';
import { checkForge, checkRepository, checkTracker } from './project-services.ts';

export interface CheckOptions extends Pick<ProjectChoice, 'project' | 'repo'> {
  /** Also run each project's set-up, tests and app. */
  run?: boolean;
  cwd: string;
  say(text: string): void;
}

function checksOf(project: Project, projects: Projects, settings: Settings, runsCode: boolean): Check[] {
  const { env } = settings;
  const checked = { projects, project, checkout: checkoutOf(settings, project.repo) };
  const minutes = 2 * project.commandMinutes + 5;
  const notRun = skipped('--run tries the set-up and the tests.');
  const checks: Check[] = [
    { part: 'repository', minutes: 30, run: (signal) => checkRepository(projects, project, signal) },
    { part: 'forge', run: (signal) => checkForge(projects, project, env, signal) },
    { part: 'tracker', run: () => checkTracker(projects, project) },
    ...permissionChecks(projects, project, env),
    ...environmentChecks(settings, projects, project),
    {
      part: 'commands',
      minutes,
      run: async (signal) => (runsCode ? checkCommands(checked, signal) : notRun),
    },
    { part: 'browser', minutes, run: (signal) => checkBrowser(checked, runsCode, signal) },
  ];
  return checks.map((check) => ({ ...check, subject: project.name }));
}

/** The project that was named, else every configured one, else the repository around the current folder. */
function projectChecks(
  settings: Settings,
  projects: Projects,
  { project, repo, run = false, cwd }: CheckOptions,
): Check[] {
  const checksFor = (choice: ProjectChoice): Check[] =>
    checksOf(selectProject(settings.config, choice, cwd), projects, settings, run);
  if (project !== undefined || repo !== undefined) return checksFor({ project, repo });
  const names = Object.keys(settings.config.projects);
  return (names.length > 0 ? names : [undefined]).flatMap((name) => {
    try {
      return checksFor({ project: name });
    } catch (error) {
      return { part: 'repository', subject: name, run: async () => (name ? failed : skipped)(messageOf(error)) };
    }
  });
}

/** Tries each configured part in turn, whatever became of the others. It writes to no outside service. */
export async function* checkAll(
  settings: Settings,
  options: CheckOptions,
  signal: AbortSignal,
): AsyncGenerator<CheckResult> {
  const redact = redactorFor(settings);
  const scratch = await mkdtemp(join(tmpdir(), 'warroom-check-'));
  // Not the real store, which may be the very thing that is broken.
  const store = await openStore({ file: join(scratch, 'warroom.db') });
  const projects = new Projects(settings, store);
  try {
    for (const check of [
      ...machineChecks(settings, projects, scratch, options.say),
      ...modelChecks(settings),
      ...chatChecks(settings),
      ...projectChecks(settings, projects, options),
    ]) {
      const result = await runCheck(check, signal);
      yield { ...result, detail: redact(result.detail) };
    }
  } finally {
    await Promise.all([projects.close(), store.close()]);
    await rm(scratch, { recursive: true, force: true });
  }
}
