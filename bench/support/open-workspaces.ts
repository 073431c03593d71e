import { join } from 'node:path';
import { loadSettings } from '../../src/config/settings.ts';
import { projectSchema } from '../../src/domain/project.ts';
import { environmentOf } from '../../src/services/project-environment.ts';
import { Mirror } from '../../src/workspace/git/mirror.ts';
import type { Sandbox } from '../../src/workspace/sandbox/sandbox.ts';
import { WorkspaceFactory } from '../../src/workspace/workspace-factory.ts';

/** Workspaces on a fresh mirror of the project, with `home` as the data folder. */
export async function openWorkspaces(
  home: string,
  settings: { repo: string },
  sandbox: Sandbox,
  name = 'bench',
): Promise<WorkspaceFactory> {
  const project = { name, ...projectSchema.parse(settings) };
  const mirror = await Mirror.open(join(home, 'mirrors'), settings.repo);
  await mirror.fetch();
  return new WorkspaceFactory({
    project,
    mirror,
    sandbox,
    environment: environmentOf(await loadSettings({ WARROOM_HOME: home }, home), project, sandbox),
    dir: join(home, 'workspaces'),
    cacheDir: join(home, 'cache'),
  });
}
