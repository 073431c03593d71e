import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { loadSettings } from '../../src/config/settings.ts';
import { projectSchema } from '../../src/domain/project.ts';
import { environmentOf } from '../../src/services/project-environment.ts';
import { Mirror } from '../../src/workspace/git/mirror.ts';
import { createSandbox } from '../../src/workspace/sandbox/create-sandbox.ts';
import { WorkspaceFactory } from '../../src/workspace/workspace-factory.ts';

/** A lab on a fresh mirror of `repo`, with the real sandbox and `home` as the data folder. */
export async function createWorkspaces(home, repo, { untrusted, ...settings } = {}, sandboxMode = 'required') {
  const project = { name: 'sample', untrusted, ...projectSchema.parse({ repo, ...settings }) };
  const mirror = await Mirror.open(join(home, 'mirrors'), repo);
  await mirror.fetch();
  const sandbox = await createSandbox({ mode: sandboxMode, hidden: [home] });
  return new WorkspaceFactory({
    project,
    mirror,
    sandbox,
    environment: environmentOf(await loadSettings({ ...process.env, WARROOM_HOME: home }, tmpdir()), project, sandbox),
    dir: join(home, 'workspaces'),
    cacheDir: join(home, 'cache'),
  });
}

/** Returns a function that says how many set-ups have really run since. */
export function countSetUps({ sandbox }) {
  const run = sandbox.run.bind(sandbox);
  let count = 0;
  sandbox.run = (request) => {
    if (request.allowHosts) count++;
    return run(request);
  };
  return () => count;
}
