import { posix } from 'node:path';
import { gather } from '../../workspace/ecosystems/ecosystems.ts';
import type { Declaration, LockFormat, PackageRules } from '../../workspace/ecosystems/packages.ts';
import type { Mirror, TreeEntry } from '../../workspace/git/mirror.ts';

/** One ecosystem's manifests, lock files and vendored packages under a folder. They only make sense together. */
export interface DependencyGroup {
  rules: PackageRules;
  /** Empty for the repository's root, and else ends in a slash. */
  root: string;
}

export interface Lock {
  format: LockFormat;
  path: string;
  /** The folder that it locks, written like a group's `root`. */
  folder: string;
}

const RULES = gather(({ packages }) => packages);

/** From the root down to the file's own. */
function foldersAbove(path: string): string[] {
  return ['', ...[...path.matchAll(/\//g)].map(({ index }) => path.slice(0, index + 1))];
}

export const folderOf = (path: string): string => foldersAbove(path).at(-1) ?? '';

/** The dependency files of one tree. Latin-1 keeps every byte of them. */
export class DependencyFiles {
  private readonly manifestFolders = new Map<PackageRules, Set<string>>();

  private constructor(
    private readonly mirror: Mirror,
    readonly treeish: string,
    readonly entries: Map<string, TreeEntry>,
  ) {}

  static async at(mirror: Mirror, treeish: string): Promise<DependencyFiles> {
    const entries = await mirror.entries(treeish);
    return new DependencyFiles(mirror, treeish, new Map(entries.map((entry) => [entry.path, entry])));
  }

  /** Empty if there is no such file. */
  async text(path: string): Promise<string> {
    const blob = this.entries.get(path)?.blob;
    if (!blob) return '';
    return this.mirror.once(blob, 'latin1', async () =>
      (await this.mirror.bytes(['cat-file', 'blob', blob])).toString('latin1'),
    );
  }

  async declared({ rules }: DependencyGroup, path: string): Promise<Declaration[]> {
    return rules.declared(await this.text(path), path);
  }

  /** The groups that `paths` change. A vendored file that changes alone was edited by hand, and is like any source. */
  groupsOf(paths: string[]): DependencyGroup[] {
    const groups: DependencyGroup[] = [];
    for (const rules of RULES) {
      const own = paths.filter((path) => isManifestOrLock(rules, path) && !this.isVendored(rules, path));
      const roots = own.map((path) => foldersAbove(path).find((one) => this.hasManifest(rules, one)) ?? folderOf(path));
      groups.push(...[...new Set(roots)].map((root) => ({ rules, root })));
    }
    return groups;
  }

  holds({ rules, root }: DependencyGroup, path: string): boolean {
    if (!path.startsWith(root)) return false;
    return isManifestOrLock(rules, path) || rules.companions?.test(path) === true || this.isVendored(rules, path);
  }

  isManifest({ rules, root }: DependencyGroup, path: string): boolean {
    return path.startsWith(root) && rules.manifest.test(path) && !this.isVendored(rules, path);
  }

  manifests(group: DependencyGroup): string[] {
    return [...this.entries.keys()].filter((path) => this.isManifest(group, path));
  }

  locks(group: DependencyGroup): Lock[] {
    const manifests = this.manifests(group);
    return group.rules.locks.flatMap((format) => {
      const folders = new Set(manifests.filter((path) => format.of?.test(path) ?? true).map(folderOf));
      const locks = [...folders].map((folder) => ({ format, folder, path: folder + format.file }));
      return locks.filter(({ path }) => this.entries.has(path));
    });
  }

  /** By name, the versions that the locks hold. */
  async locked(locks: Lock[]): Promise<Map<string, string[]>> {
    const versions = new Map<string, string[]>();
    for (const { format, path } of locks) {
      for (const [name, version] of format.versions(await this.text(path))) {
        versions.set(name, [...new Set(versions.get(name)).add(version)]);
      }
    }
    return versions;
  }

  private isVendored(rules: PackageRules, path: string): boolean {
    const isIn = (outer: string): boolean =>
      (rules.vendored ?? []).some(({ folder }) => path.startsWith(`${outer}${folder}/`));
    return foldersAbove(path).some((outer) => isIn(outer) && this.hasManifest(rules, outer));
  }

  private hasManifest(rules: PackageRules, folder: string): boolean {
    const folders =
      this.manifestFolders.get(rules) ??
      new Set([...this.entries.keys()].filter((path) => rules.manifest.test(path)).map(folderOf));
    this.manifestFolders.set(rules, folders);
    return folders.has(folder);
  }
}

function isManifestOrLock({ manifest, locks }: PackageRules, path: string): boolean {
  return manifest.test(path) || locks.some(({ file }) => posix.basename(path) === file);
}
