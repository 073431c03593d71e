import { createRepo } from '../../support/repo.ts';
import { scratch } from '../../support/scratch.ts';
import { countSetUps, createWorkspaces } from '../../support/workspaces.ts';

/** A project with a commit for each of `changes`. `restart` gives what a later process would have. */
export async function createProject(settings, ...changes) {
  const [repo, home] = [createRepo(scratch()), scratch()];
  const commits = changes.map((files, index) => repo.commit(`Change ${index}`, files));
  const restart = async (more = {}) => {
    const workspaces = await createWorkspaces(home, repo.dir, { ...settings, ...more });
    return { workspaces, setUps: countSetUps(workspaces) };
  };
  return { repo, home, commits, restart, ...(await restart()) };
}

/** One trial, as a search makes it. Returns what `line` prints. */
export async function trial(workspace, commit, line, { tree = commit, author = 'operator' } = {}) {
  await workspace.checkout(commit, tree);
  return ((await workspace.setUp()) ?? (await workspace.run({ line, author }))).output;
}

export function trialIn(workspaces, kind, ...rest) {
  return workspaces.use((workspace) => trial(workspace, ...rest), kind);
}
