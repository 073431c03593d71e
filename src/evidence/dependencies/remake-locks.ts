import type { DependencyUpdate } from '../../domain/evidence.ts';
import type { Workspace } from '../../workspace/workspace.ts';
import { realError } from '../faults/set-up-failure.ts';
import { DependencyFiles, type DependencyGroup, folderOf, type Lock } from './dependency-files.ts';

export type Remade = { tree: string } | { error: string };

/** Names and versions come from the repository, and go into a command only if the shell leaves them as they are. */
const PLAIN_WORD = /^[@\w][\w@./:+-]*$/;

const quoted = (word: string): string => `'${word.replaceAll("'", `'\\''`)}'`;

async function lineFor(
  files: DependencyFiles,
  group: DependencyGroup,
  lock: Lock,
  updates: DependencyUpdate[],
): Promise<string> {
  const locked = await files.locked([lock]);
  // A later commit may have moved a package on, or dropped it.
  const pins = updates
    .flatMap((update) => {
      const versions = locked.get(update.name)?.filter((version) => version !== update.from) ?? [];
      const to = versions.includes(update.to) ? update.to : versions.at(-1);
      return to ? [{ ...update, to }] : [];
    })
    .filter(({ name, from, to }) => [name, from, to].every((word) => PLAIN_WORD.test(word)));
  const manifests = files.manifests(group).filter((path) => folderOf(path) === lock.folder);
  const names = manifests.map((path) => quoted(path.slice(lock.folder.length))).join(' ');
  const paths = [...files.entries.keys()];
  const vendored = (group.rules.vendored ?? []).filter(({ folder }) =>
    paths.some((path) => path.startsWith(`${lock.folder}${folder}/`)),
  );
  const pinning = pins.length > 0 ? (lock.format.pin?.(pins) ?? []) : [];
  return [
    `cd ${quoted(`./${lock.folder}`)} && tar -cf "$TMPDIR/manifests.tar" ${names} || exit`,
    ...pinning.map((line) => `{ ${line}; } >/dev/null 2>&1`),
    'tar -xmf "$TMPDIR/manifests.tar"',
    [lock.format.remake, ...vendored.flatMap(({ fill }) => fill ?? [])].join(' && '),
  ].join('\n');
}

export interface RemakeRequest {
  base: string;
  /** Has the manifests as they should be. */
  tree: string;
  group: DependencyGroup;
  locks: Lock[];
  /** The packages to lock at their earlier versions. */
  updates: DependencyUpdate[];
}

/** Has each lock file's own tool make it again. The tree that comes back may hold the tool's other leavings. */
export async function remakeLocks(workspace: Workspace, request: RemakeRequest, signal: AbortSignal): Promise<Remade> {
  const { base, tree, group, locks, updates } = request;
  const files = await DependencyFiles.at(workspace.workTree.mirror, tree);
  await workspace.checkout(base, tree);
  for (const lock of locks) {
    const run = await workspace.runOnline(await lineFor(files, group, lock, updates), signal);
    if (run.exitCode !== 0)
      return { error: `${lock.path} could not be made again: ${realError(run.output) || run.outcome}` };
  }
  const uncommitted = (group.rules.vendored ?? [])
    .map(({ folder }) => `${folder}/`)
    .filter((folder) => ![...files.entries.keys()].some((path) => `/${path}`.includes(`/${folder}`)));
  return { tree: await workspace.workTree.snapshot(uncommitted) };
}
