import { applyPatch, structuredPatch } from 'diff';
import type { DependencyUpdate } from '../../../domain/evidence.ts';
import { changedPaths } from '../../../workspace/git/trees.ts';
import { DependencyFiles, type DependencyGroup, type Lock } from '../../dependencies/dependency-files.ts';
import { newDisagreements } from '../../dependencies/disagreements.ts';
import type { Remade, RemakeRequest } from '../../dependencies/remake-locks.ts';
import { updatesBetween, withRangesOf } from '../../dependencies/updates.ts';
import type { BaseTree, Change, WholeFile } from './base-tree.ts';

export type Remake = (request: RemakeRequest) => Promise<Remade>;

interface Versions {
  parent: DependencyFiles;
  culprit: DependencyFiles;
  today: DependencyFiles;
}

/** What the culprit did to one group of manifests and lock files, and the ways to undo it that keep them in step. */
export class DependencyReversal {
  /** Why a lock file could not be made again. */
  failure: string | null = null;

  private constructor(
    private readonly baseTree: BaseTree,
    private readonly group: DependencyGroup,
    private readonly versions: Versions,
    private readonly remake: Remake,
    /** The group's files that the culprit changed. */
    readonly paths: string[],
    readonly updates: DependencyUpdate[],
  ) {}

  static async allOf(
    baseTree: BaseTree,
    commits: { parent: string; culprit: string },
    mayChange: (path: string) => boolean,
    remake: Remake,
  ): Promise<DependencyReversal[]> {
    const { mirror } = baseTree;
    const at = (commit: string): Promise<DependencyFiles> => DependencyFiles.at(mirror, commit);
    const versions = {
      parent: await at(commits.parent),
      culprit: await at(commits.culprit),
      today: await at(baseTree.commit),
    };
    const changed = await changedPaths(mirror, commits.parent, commits.culprit);
    const reversals: DependencyReversal[] = [];
    for (const group of versions.culprit.groupsOf(changed.filter(mayChange))) {
      // A vendored package's tests and docs go back with it.
      const paths = changed.filter((path) => versions.culprit.holds(group, path));
      const updates = await updatesBetween(group, versions.parent, versions.culprit);
      reversals.push(new DependencyReversal(baseTree, group, versions, remake, paths, updates));
    }
    return reversals;
  }

  holds(path: string): boolean {
    return this.versions.today.holds(this.group, path) || this.paths.includes(path);
  }

  /** Whether the culprit changed no more in the manifests than the versions that they ask for. */
  async onlyUpdates(): Promise<boolean> {
    for (const path of this.manifests()) {
      const undone = await this.withOldRanges(this.versions.culprit, path, this.updates);
      if (undone !== (await this.versions.parent.text(path))) return false;
    }
    return true;
  }

  /** Undoes all of it. Where later commits changed a lock file, its tool makes it again. Null if that fails. */
  async whole(): Promise<Change | null> {
    const { parent, culprit, today } = this.versions;
    const isUntouched = (path: string): boolean => today.entries.get(path)?.blob === culprit.entries.get(path)?.blob;
    const restored = (path: string): WholeFile => ({ path, entry: parent.entries.get(path) ?? null });
    const manifests: WholeFile[] = [];
    for (const path of this.manifests()) {
      manifests.push(...(isUntouched(path) ? [restored(path)] : await this.written(path, await this.merged(path))));
    }
    const others = this.paths.filter((path) => !this.manifests().includes(path));
    const files = [...manifests, ...others.map(restored)];
    if (others.every(isUntouched) && (await this.agrees(files))) return asChange(files);
    return this.remade(manifests, this.updates);
  }

  /** Takes back only `updates`. */
  async only(updates: DependencyUpdate[]): Promise<Change | null> {
    const manifests: WholeFile[] = [];
    for (const path of this.manifests()) {
      manifests.push(...(await this.written(path, await this.withOldRanges(this.versions.today, path, updates))));
    }
    return this.remade(manifests, updates);
  }

  /** The names of the packages whose version in `tree` is not today's. */
  async movedIn(tree: string): Promise<string[]> {
    const files = await DependencyFiles.at(this.baseTree.mirror, tree);
    return (await updatesBetween(this.group, this.versions.today, files)).map(({ name }) => name);
  }

  private manifests(): string[] {
    return this.paths.filter((path) => this.versions.culprit.isManifest(this.group, path));
  }

  private async withOldRanges(files: DependencyFiles, path: string, updates: DependencyUpdate[]): Promise<string> {
    const [text, earlier] = [await files.text(path), await this.versions.parent.text(path)];
    const names = updates.map(({ name }) => name);
    return withRangesOf(this.group.rules, path, text, earlier, names);
  }

  /** Today's manifest without the culprit's changes: its ranges by name, and the rest if all of that still applies. */
  private async merged(path: string): Promise<string> {
    const { parent, culprit, today } = this.versions;
    const text = await this.withOldRanges(today, path, this.updates);
    const [from, to] = [await this.withOldRanges(culprit, path, this.updates), await parent.text(path)];
    for (const context of [2, 0]) {
      const patch = structuredPatch(path, path, from, to, '', '', { context });
      // With no context, a line that is only added could land anywhere.
      if (context === 0 && patch.hunks.some(({ oldLines }) => oldLines === 0)) break;
      const undone = applyPatch(text, patch);
      if (undone !== false) return undone;
    }
    return text;
  }

  private async written(path: string, text: string): Promise<WholeFile[]> {
    const entry = this.versions.today.entries.get(path);
    if (!entry) return [];
    return [{ path, entry: { ...entry, blob: await this.baseTree.mirror.writeBlob(Buffer.from(text, 'latin1')) } }];
  }

  private treeWith(files: WholeFile[]): Promise<string> {
    return this.baseTree.treeWith(files.map((file) => ({ kind: 'file', ...file })));
  }

  private async agrees(files: WholeFile[]): Promise<boolean> {
    const after = await DependencyFiles.at(this.baseTree.mirror, await this.treeWith(files));
    return !(await newDisagreements(this.versions.today, after, this.group)).some(({ certain }) => certain);
  }

  /** The lock files that the culprit changed, or that lock a manifest which it did. */
  private locks(): Lock[] {
    const all = this.versions.today.locks(this.group).filter(({ format }) => format.remake);
    const changed = all.filter(({ path }) => this.paths.includes(path));
    return changed.length > 0
      ? changed
      : all.filter(({ folder }) => this.paths.some((path) => path.startsWith(folder)));
  }

  private async remade(manifests: WholeFile[], updates: DependencyUpdate[]): Promise<Change | null> {
    const { mirror, commit: base } = this.baseTree;
    const [tree, locks] = [await this.treeWith(manifests), this.locks()];
    const remade = locks.length > 0 ? await this.remake({ base, tree, group: this.group, locks, updates }) : { tree };
    if ('error' in remade) {
      this.failure = remade.error;
      return null;
    }
    const { entries } = await DependencyFiles.at(mirror, remade.tree);
    const paths = (await changedPaths(mirror, base, remade.tree)).filter((path) => this.holds(path));
    const files = paths.map((path) => ({ path, entry: entries.get(path) ?? null }));
    return (await this.agrees(files)) ? asChange(files) : null;
  }
}

function asChange([first, ...together]: WholeFile[]): Change | null {
  return first ? { kind: 'file', ...first, together } : null;
}
