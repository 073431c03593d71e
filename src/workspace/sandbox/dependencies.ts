import { createHash } from 'node:crypto';
import { filePattern, folderNames } from '../ecosystems/ecosystems.ts';
import { isLockFile, isTestPath } from '../ecosystems/paths.ts';
import type { TreeEntry } from '../git/mirror.ts';

/** Folders that hold installed packages and nothing built from the project's own source. */
export const DEPENDENCY_FOLDERS = folderNames('dependencies');

const DEPENDENCY_PATH = filePattern('dependencies');
const MANIFEST = filePattern('manifest');
const NEEDED_AS_WRITTEN = filePattern('neededAsWritten');
const SET_UP_INPUT = filePattern('setUpInput', '.tool-versions', '{,.}mise.toml');
const SET_UP_LAYOUT = filePattern('setUpLayout');
const SET_UP_OUTPUT = filePattern('setUpOutput');

export const isManifest = (path: string): boolean => MANIFEST.test(path) || isLockFile(path);

/** Manifests, lock files and the package managers' settings. */
export function decidesInstall(path: string): boolean {
  return isManifest(path) || SET_UP_INPUT.test(path);
}

const countsByContent = ({ path, mode }: TreeEntry): boolean => decidesInstall(path) || mode === '160000';
const countsByName = ({ path }: TreeEntry): boolean => SET_UP_LAYOUT.test(path) && !isTestPath(path);

/** The entries that `dependencyKey` goes by. */
export function decidingEntries(entries: TreeEntry[]): TreeEntry[] {
  return entries.filter((entry) => countsByContent(entry) || countsByName(entry));
}

/** Changes whenever a file that decides the install does, or a submodule that is only a link. */
export function dependencyKey(entries: TreeEntry[]): string {
  const layout = entries.filter(countsByName).map(({ path }) => path);
  return createHash('sha256')
    .update(JSON.stringify([entries.filter(countsByContent), layout]))
    .digest('hex');
}

export function isDependencyPath(path: string): boolean {
  return DEPENDENCY_PATH.test(path);
}

/**
 * Whether a set-up that wrote `path` may serve another tree with the same manifests.
 * One that wrote anything but dependencies may have built the source, and a stale build would falsify every run.
 */
export function isInstalledPath(path: string): boolean {
  return DEPENDENCY_PATH.test(path) || SET_UP_OUTPUT.test(path) || (isManifest(path) && !NEEDED_AS_WRITTEN.test(path));
}
