import { realpath } from 'node:fs/promises';
import { relative } from 'node:path';
import { UsageError } from '../../domain/errors.ts';
import type { Project } from '../../domain/project.ts';
import { isCopied } from '../../domain/project-environment.ts';
import type { Snapshot } from '../../domain/review/records.ts';
import type { FileStatus } from '../../domain/review/review.ts';
import { splitNul } from '../../workspace/git/git.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';
import { diffTrees, withIndex } from '../../workspace/git/trees.ts';
import type { ReviewServices } from '../context.ts';
import { askCheckout, commitInCheckout, currentBranch } from './revisions.ts';

const STATUS = ['status', '--porcelain', '-z', '--untracked-files=all', '--no-renames', '--ignore-submodules=dirty'];
/** They decide whether a file counts as changed, and the mirror does not read the checkout's settings. */
const CARRIED_SETTINGS = ['core.autocrlf', 'core.fileMode', 'core.symlinks'];

async function dirtyPaths(folder: string, home: string): Promise<string[]> {
  const status = await askCheckout(folder, STATUS);
  if (status === null) throw new UsageError(`"git status" fails in ${folder}: mend the checkout, or name a branch.`);
  const ours = `${relative(folder, await realpath(home))}/`;
  return splitNul(status)
    .map((entry) => entry.slice('XY '.length))
    .filter((path) => !path.startsWith(ours));
}

/** Why a snapshot cannot hold this path of "git status", or null. */
function whyLeftOut(path: string, project: Project): string | null {
  if (isCopied(project, path)) return '`copy` names it, so it may hold secrets';
  if (path.endsWith('/')) return 'a repository of its own';
  return path.includes('\ufffd') ? 'its name is not UTF-8' : null;
}

/** The files are read into the mirror's objects through a throwaway index, so the checkout is only ever read. */
async function workingTree(mirror: Mirror, folder: string, head: string, paths: string[]): Promise<string> {
  const settings: string[] = [];
  for (const name of CARRIED_SETTINGS) {
    const value = await askCheckout(folder, ['config', '--get', name]);
    if (value) settings.push('-c', `${name}=${value}`);
  }
  return withIndex(mirror, head, async (env) => {
    const update = ['update-index', '--add', '--remove', '--replace', '-z', '--stdin'];
    const input = paths.map((path) => `${path}\0`).join('');
    await mirror.text([...settings, `--work-tree=${folder}`, ...update], { cwd: folder, env, input });
    return mirror.value(['write-tree'], { env });
  });
}

/** Stores the checkout's staged, unstaged and untracked changes for a review, unless that is done already. */
export async function ensureSnapshot(
  services: ReviewServices,
  id: string,
  project: Project,
  folder: string,
): Promise<Snapshot> {
  const { store, projects, settings } = services;
  const taken = await store.records.get(id, 'review-snapshot');
  if (taken) return taken;

  const head = await commitInCheckout(folder, 'HEAD');
  if (!head) throw new UsageError(`${folder} has no commit yet: make one, even an empty one, to compare with.`);
  const mirror = await projects.mirrorAt({ project, base: head });
  const dirty = await dirtyPaths(folder, settings.home);
  const paths = dirty.filter((path) => !whyLeftOut(path, project));
  const leftOut = dirty.flatMap((path): FileStatus[] => {
    const reason = whyLeftOut(path, project);
    return reason ? [{ path, status: 'skipped', reason }] : [];
  });
  const diff = paths.length > 0 ? await diffTrees(mirror, head, await workingTree(mirror, folder, head, paths)) : '';
  const patch = diff === '' ? null : await store.records.saveArtifact(id, diff);
  const snapshot = { head, patch, leftOut, branch: await currentBranch(folder) };
  await store.records.put(id, 'review-snapshot', snapshot);
  return snapshot;
}
