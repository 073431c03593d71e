import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { type RunResult, succeeded } from '../../domain/command.ts';
import { excerpt, firstLine } from '../../domain/text.ts';
import { COMMITTER } from '../git/git.ts';
import type { TreeEntry } from '../git/mirror.ts';
import { applyPatch, changedPaths } from '../git/trees.ts';
import type { Workspace } from '../workspace.ts';
import type { WorkspaceFactory } from '../workspace-factory.ts';
import { commitEnvironment, commitMessage, ensureCommit, type FixCommit } from './ensure-commit.ts';
import { findHooks, type Hooks, isTrackedHook, prepareHooks } from './hooks.ts';

export { ensureCommit, type FixCommit } from './ensure-commit.ts';

type Refusal = { ok: false; reason: 'worktree-setup' | 'apply-failed' | 'hook-failed'; detail: string };
export type Committed = { ok: true; commit: string } | Refusal;

export interface FixToCommit extends FixCommit {
  /** The branch that the hooks see; some check its name. */
  branch?: string;
}

type Candidate = FixToCommit & { tree: string; entries: TreeEntry[] };

// Values come in through variables, so that no text of a ticket's or a model's is ever part of a command.
const COMMIT = [
  'git update-ref "refs/heads/$WARROOM_BRANCH" HEAD',
  'git symbolic-ref HEAD "refs/heads/$WARROOM_BRANCH"',
  'git config user.name "$GIT_AUTHOR_NAME"',
  'git config user.email "$GIT_AUTHOR_EMAIL"',
  '{ [ -z "$WARROOM_HOOKS" ] || git config core.hooksPath "$WARROOM_HOOKS"; }',
  'git -c gc.auto=0 commit --quiet --file "$WARROOM_MESSAGE"',
].join(' && ');
const COMPARE = 'git -c core.quotePath=false diff-tree -r --name-only --exit-code "$WARROOM_TREE" HEAD -- :/';

const refuse = (reason: Refusal['reason'], detail: string): Refusal => ({ ok: false, reason, detail });

/** Commits the fix in the mirror, once the repository's hooks have accepted that very tree in a fresh workspace. */
export async function commitFix(
  workspaces: WorkspaceFactory,
  fix: FixToCommit,
  signal?: AbortSignal,
): Promise<Committed> {
  const { mirror } = workspaces;
  const applied = await applyPatch(mirror, fix.base, fix.diff);
  if (!applied.ok) return refuse('apply-failed', `The fix does not apply: ${firstLine(applied.reason)}`);
  const changed = await changedPaths(mirror, fix.base, applied.tree);
  if (changed.length === 0) return refuse('apply-failed', 'The fix changes nothing.');
  const hook = changed.find(isTrackedHook);
  if (hook) return refuse('hook-failed', `The fix changes ${hook}, a hook that is there to check it.`);

  const candidate = { ...fix, tree: applied.tree, entries: await mirror.entries(applied.tree) };
  const refusal = await workspaces.use((workspace) => tryCommit(workspaces, workspace, candidate, signal));
  return refusal ?? { ok: true, commit: await ensureCommit(mirror, fix) };
}

async function tryCommit(
  workspaces: WorkspaceFactory,
  workspace: Workspace,
  fix: Candidate,
  signal?: AbortSignal,
): Promise<Refusal | null> {
  await workspace.checkout(fix.base, fix.tree);
  const failedSetUp = await workspace.setUp(signal);
  if (failedSetUp) return refuse('worktree-setup', describeFailure("The project's set-up", failedSetUp));
  const hooks = await findHooks(workspace.workTree, fix.entries);
  if (!hooks) return null;
  if (workspaces.sandbox.missing) {
    return refuse(
      'hook-failed',
      `The repository has commit hooks, which run only in a sandbox. ${workspaces.sandbox.missing}`,
    );
  }
  return runHooks(workspace, hooks, fix, signal);
}

async function runHooks(
  workspace: Workspace,
  hooks: Hooks,
  fix: Candidate,
  signal?: AbortSignal,
): Promise<Refusal | null> {
  const { workTree } = workspace;
  // Outside all that the set-up could write to, so that no link of its making can lead these writes astray.
  const dir = join(workTree.dir, 'commit');
  await mkdir(dir);
  await writeFile(join(dir, 'message'), await commitMessage(workTree.mirror, fix));
  const env = {
    ...commitEnvironment(fix),
    WARROOM_BRANCH: fix.branch ?? `${COMMITTER.name}/fix`,
    WARROOM_HOOKS: (await prepareHooks(hooks, join(dir, 'hooks'))) ?? '',
    WARROOM_MESSAGE: join(dir, 'message'),
    WARROOM_TREE: fix.tree,
  };
  const run = (line: string): Promise<RunResult> =>
    workspace.run({ line, author: 'repository' }, { env, readOnly: [dir], writeGit: true, signal });

  const before = await workTree.snapshot();
  const commit = await run(COMMIT);
  if (!succeeded(commit)) return refuse('hook-failed', describeFailure('The commit, with its hooks,', commit));
  const committed = await run(COMPARE);
  // A hook that stages a file again has git convert its line ends, which changes nothing in the file.
  const staged = succeeded(committed) ? [] : await workTree.changedAmong(committed.output.trim().split('\n'));
  if (staged.length > 0) return changedByHook(staged);
  // A formatter may rewrite files without staging them. A cache that it leaves behind is no change.
  const touched = new Set(await changedPaths(workTree.mirror, before, await workTree.snapshot()));
  const rewritten = fix.entries.filter(({ path }) => touched.has(path)).map(({ path }) => path);
  return rewritten.length > 0 ? changedByHook(rewritten) : null;
}

function changedByHook(paths: string[]): Refusal {
  const named = paths.slice(0, 5).join(', ') + (paths.length > 5 ? ' and more' : '');
  return refuse('hook-failed', `A commit hook changed ${named}, and only the tree that was proven may be pushed.`);
}

function describeFailure(what: string, { outcome, exitCode, output }: RunResult): string {
  const ending = { exited: `exited with ${exitCode}`, 'timed-out': 'timed out', refused: 'could not start' }[outcome];
  const said = excerpt(output.trim(), 1500);
  return said ? `${what} ${ending}: ${said}` : `${what} ${ending}.`;
}
