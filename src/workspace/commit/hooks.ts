import { constants, existsSync } from 'node:fs';
import { access, cp, lstat, mkdir, readFile, writeFile } from 'node:fs/promises';
import { join, posix, resolve } from 'node:path';
import { tryGit } from '../git/git.ts';
import { localFolder } from '../git/local-repository.ts';
import type { TreeEntry } from '../git/mirror.ts';
import type { WorkTree } from '../git/work-tree.ts';

/** Where a repository's commit hooks are. */
export type Hooks =
  /** The set-up put them in the workspace's private repository, so git finds them by itself. */
  | { kind: 'installed' }
  | { kind: 'tracked'; folder: string }
  /** husky's scripts, without the wrappers that its installer writes. */
  | { kind: 'husky'; names: string[] }
  /** In a repository on this machine, and not in its history. */
  | { kind: 'local'; folder: string };

const COMMIT_HOOKS = ['pre-commit', 'prepare-commit-msg', 'commit-msg', 'post-commit'];
const RUNNABLE_MODES = ['100755', '120000'];

/** The hooks that a commit would meet after the set-up, or null. As in git, one place hides those after it. */
export async function findHooks(workTree: WorkTree, entries: TreeEntry[]): Promise<Hooks | null> {
  if (await hasInstalledHooks(workTree.gitDir)) return { kind: 'installed' };
  const own = await ownHooks(workTree.mirror.remote.url, entries);
  if (own) return own;
  const names = COMMIT_HOOKS.filter((name) => entries.some(({ path }) => path === `.husky/${name}`));
  if (names.length > 0) return { kind: 'husky', names };
  return tracksHooks(entries, '.githooks') ? { kind: 'tracked', folder: '.githooks' } : null;
}

export function isTrackedHook(path: string): boolean {
  return ['.husky', '.githooks'].includes(posix.dirname(path)) && COMMIT_HOOKS.includes(posix.basename(path));
}

/** Makes the hooks runnable, in `dir` if they need a folder. Returns the `core.hooksPath` to use, if any. */
export async function prepareHooks(hooks: Hooks, dir: string): Promise<string | null> {
  switch (hooks.kind) {
    case 'installed':
      return null;
    case 'tracked':
      return hooks.folder;
    case 'local':
      // Copied, since the sandbox may not see the user's checkout. The filter drops broken links.
      await cp(hooks.folder, dir, { recursive: true, dereference: true, filter: (path) => existsSync(path) });
      return dir;
    case 'husky':
      await mkdir(dir);
      for (const name of hooks.names) await writeFile(join(dir, name), huskyWrapper(name), { mode: 0o755 });
      return dir;
  }
}

/** Runs a script as husky does. Those from before husky 9 begin by reading `_/husky.sh`, so it has to exist. */
function huskyWrapper(name: string): string {
  return `#!/bin/sh
mkdir -p .husky/_ && touch .husky/_/husky.sh
PATH="$PWD/node_modules/.bin:$PATH" exec sh -e .husky/${name} "$@"
`;
}

/** Reads plain files: the set-up could write this repository's config, so our own git must not load it. */
async function hasInstalledHooks(gitDir: string): Promise<boolean> {
  const config = join(gitDir, 'config');
  const isFile = (await lstat(config).catch(() => null))?.isFile();
  if (isFile && /^\s*hooksPath\s*=/im.test(await readFile(config, 'utf8'))) return true;
  return holdsHooks(join(gitDir, 'hooks'));
}

async function ownHooks(repo: string, entries: TreeEntry[]): Promise<Hooks | null> {
  const root = localFolder(repo);
  if (root === null) return null;
  const ask = async (...args: string[]): Promise<string> =>
    (await tryGit(['-C', root, ...args], { userConfig: true })).stdout.toString().trim();
  const configured = await ask('config', '--local', '--type=path', '--get', 'core.hooksPath');
  const folder = resolve(root, configured || join(await ask('rev-parse', '--git-common-dir'), 'hooks'));
  const inTree = posix.relative(root, folder);
  // husky's wrappers look for their scripts beside them, so they cannot be copied.
  if (inTree.split('/')[0] === '.husky') return null;
  if (tracksHooks(entries, inTree)) return { kind: 'tracked', folder: inTree };
  return (await holdsHooks(folder)) ? { kind: 'local', folder } : null;
}

function tracksHooks(entries: TreeEntry[], folder: string): boolean {
  const paths = COMMIT_HOOKS.map((name) => `${folder}/${name}`);
  return entries.some(({ path, mode }) => paths.includes(path) && RUNNABLE_MODES.includes(mode));
}

async function holdsHooks(folder: string): Promise<boolean> {
  const checks = await Promise.allSettled(COMMIT_HOOKS.map((name) => access(join(folder, name), constants.X_OK)));
  return checks.some(({ status }) => status === 'fulfilled');
}
