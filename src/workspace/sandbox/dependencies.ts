import { createHash } from 'node:crypto';
import { filePattern, folderNames } from '../ecosystems/ecosystems.ts';
import { isLockFile } from '../ecosystems/paths.ts';
import type { TreeEntry } from '../git/mirror.ts';

/** Folders that hold installed packages and nothing built from the project's own source. */
export const DEPENDENCY_FOLDERS = folderNames('dependencies');

const DEPENDENCY_PATH = filePattern('dependencies');
const MANIFEST = filePattern('manifest');
const NEEDED_AS_WRITTEN = filePattern('neededAsWritten');

const isManifest = (path: string): boolean => MANIFEST.test(path) || isLockFile(path);

/** Changes whenever a manifest, a lock file or a submodule does. */
export function dependencyKey(entries: TreeEntry[]): string {
  const manifests = entries.filter(({ path, mode }) => isManifest(path) || mode === '160000');
  return createHash('sha256').update(JSON.stringify(manifests)).digest('hex');
}

/**
 * Whether a set-up that wrote `paths` may serve another tree with the same manifests.
 * One that wrote anything but dependencies may have built the source, and a stale build would falsify every run.
 */
export function onlyInstalled(paths: string[]): boolean {
  return paths.every((path) => DEPENDENCY_PATH.test(path) || (isManifest(path) && !NEEDED_AS_WRITTEN.test(path)));
}
