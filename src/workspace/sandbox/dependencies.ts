import { createHash } from 'node:crypto';
import type { TreeEntry } from '../git/mirror.ts';

/** Folders that hold installed packages and nothing built from the project's own source. */
export const DEPENDENCY_FOLDERS = ['node_modules', '.venv', 'venv', '.bundle', 'vendor', 'deps', '.yarn', '*.egg-info'];

const DEPENDENCY_PATH = /(^|\/)(node_modules|\.venv|venv|\.bundle|vendor|deps|\.yarn|[^/]+\.egg-info)\//;

const MANIFEST =
  /(^|\/)(package\.json|npm-shrinkwrap\.json|[^/]*[.-]lockb?(\.json|\.yaml)?|\.npmrc|requirements[^/]*\.txt|pyproject\.toml|setup\.(py|cfg)|Pipfile|go\.(mod|sum)|Cargo\.toml|Gemfile|mix\.exs|composer\.json|pom\.xml|build\.gradle(\.kts)?)$/;

/** A checkout undoes what set-up wrote to a manifest. Most tools run on regardless; Go does not. */
const NEEDED_AS_WRITTEN = /(^|\/)go\.(mod|sum)$/;

/** Changes whenever a manifest or a lock file does. */
export function dependencyKey(entries: TreeEntry[]): string {
  const manifests = entries.filter(({ path }) => MANIFEST.test(path));
  return createHash('sha256').update(JSON.stringify(manifests)).digest('hex');
}

/**
 * Whether a set-up that wrote `paths` may serve another tree with the same manifests.
 * One that wrote anything but dependencies may have built the source, and a stale build would falsify every run.
 */
export function onlyInstalled(paths: string[]): boolean {
  return paths.every((path) => DEPENDENCY_PATH.test(path) || (MANIFEST.test(path) && !NEEDED_AS_WRITTEN.test(path)));
}
