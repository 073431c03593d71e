import { join } from 'node:path';
import { projectSchema } from '../../src/domain/project.ts';
import { Mirror } from '../../src/workspace/git/mirror.ts';
import { createSandbox } from '../../src/workspace/sandbox/create-sandbox.ts';
import { WorkspaceFactory } from '../../src/workspace/workspace-factory.ts';

/** A lab on a fresh mirror of `repo`, with the real sandbox and `home` as the data folder. */
export async function createWorkspaces(home, repo, settings = {}, sandboxMode = 'required') {
  const project = { name: 'sample', ...projectSchema.parse({ repo, ...settings }) };
  const mirror = await Mirror.open(join(home, 'mirrors'), repo);
  await mirror.fetch();
  const sandbox = await createSandbox({ mode: sandboxMode, hidden: [home] });
  return new WorkspaceFactory({
    project,
    mirror,
    sandbox,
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
