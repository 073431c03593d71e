import { existsSync } from 'node:fs';
import { mkdir, readFile, rename } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { type RunResult, succeeded } from '../../domain/command.ts';
import type { Workaround } from '../ecosystems/ecosystem.ts';
import { gather } from '../ecosystems/ecosystems.ts';
import type { WorkTree } from '../git/work-tree.ts';
import { withLock } from '../lock.ts';
import { decidesInstall, isDependencyPath } from '../sandbox/dependencies.ts';
import type { BuildOutputs } from './build-outputs.ts';
import { contentHash, copyPaths, isDirect, lastChange, removePaths } from './files.ts';
import { type Checkout, inputsKey, manifestsKeyWithout, settingsKey } from './keys.ts';
import { bare, DOWNLOADS, HOME, installFacts, observeSetUp } from './observe-set-up.ts';
import type { InstallFacts, ProjectCache } from './project-cache.ts';
import type { Snapshot } from './snapshots.ts';
import { copyUserDownloads } from './user-caches.ts';
import { withWorkarounds } from './workarounds.ts';

const TREE = 'tree/';
const GIT_SETTINGS = ['git/config', 'git/hooks'];
const ASIDE = 'aside';
const OWN_PACKAGES = 'packages';
const TOOL_CACHES = gather(({ cache }) => cache?.toolCaches);

/** The work of a set-up, as it lies in a workspace. */
export interface Install extends InstallFacts {
  /** The dependencies in the tree, relative to its root. */
  installed: string[];
  /** The only checkout that it may serve, when what it built last changed, and what that held. */
  builtFor: { commit: string; tree: string; changedAt: number; content: string | null } | null;
  /** Whether it was made with a private copy of the package cache. */
  ownPackages: boolean;
  madeAt: number;
}

export interface InstallerParts {
  workTree: WorkTree;
  cache: ProjectCache;
  outputs: BuildOutputs;
  recipe: string;
  setup: string;
  trusted: boolean;
  mayUseUserCaches: boolean;
  /** Runs the set-up command, with the package cache that it may write. */
  runSetUp(packages: string, workarounds: Workaround[], signal?: AbortSignal): Promise<RunResult>;
  /** Has a trusted workspace install the same manifests, if it can. Returns the run if it failed on this very commit. */
  setUpTrusted(wanted: Checkout, signal?: AbortSignal): Promise<RunResult | null>;
}

/** The folders of packages in `install` that have a place in `next`: beside one of its manifests, and untracked. */
function dependencyFolders({ installed }: Install, { deciding, files }: Checkout): string[] {
  const places = new Set(deciding.map(({ path }) => dirname(path)));
  const isTracked = (folder: string): boolean => [...files.keys()].some((path) => `${path}/`.startsWith(`${folder}/`));
  return installed.filter((path) => isDependencyPath(`${path}/`) && places.has(dirname(path)) && !isTracked(path));
}

/** Gets a workspace its dependencies: from the project's cache if they are there, else by running the set-up. */
export class Installer {
  install: Install | null = null;
  /** Whether a set-up may start from an earlier one's dependencies. The result is never saved, so no proof gets it. */
  mayUpdate = false;
  /** Dependencies that lie in the tree and do not fit it, for the next set-up to start from. */
  private outdated: Install | null = null;

  constructor(private readonly parts: InstallerParts) {}

  /** The package cache that the installed dependencies may refer to. */
  get packages(): string {
    return this.install?.ownPackages ? join(this.parts.workTree.dir, OWN_PACKAGES) : this.parts.cache.packages;
  }

  /** Whether the home holds a set-up's work. */
  get usesHome(): boolean {
    return (this.install ?? this.outdated) !== null;
  }

  /** Drops the install unless it can serve `next`, and returns the paths in the tree that a checkout must keep. */
  async carry(next: Checkout): Promise<string[]> {
    const { install } = this;
    if (install && (await this.canServe(install, next))) return [...install.installed, ...install.built];
    const last = install ?? this.outdated;
    this.install = null;
    this.outdated = last && this.canUpdate(last, next) ? { ...last, installed: dependencyFolders(last, next) } : null;
    return this.outdated?.installed ?? [];
  }

  /** For when the files are in no known state. */
  forget(): void {
    this.install = null;
    this.outdated = null;
  }

  /** Drops the install if a later run should not inherit it: it may lack something, or a command has written in it. */
  async dropUnlessPristine(): Promise<void> {
    const { install } = this;
    if (!install) return;
    const changedAt = await this.lastChangeOf([...install.installed, `../${HOME}`], TOOL_CACHES);
    if (install.serves === 'incomplete' || changedAt > install.madeAt) this.install = null;
  }

  async makeFolders(): Promise<void> {
    const { root } = this.parts.workTree;
    for (const path of this.install?.folders ?? []) {
      // This tree may have a file there.
      if (isDirect(root, path)) await mkdir(join(root, path), { recursive: true }).catch(() => {});
    }
  }

  async reset(): Promise<void> {
    this.forget();
    await removePaths(this.parts.workTree.dir, [OWN_PACKAGES]);
  }

  /** Returns the set-up's run if it failed, else null. */
  async ensure(checkout: Checkout, signal?: AbortSignal): Promise<RunResult | null> {
    const { cache, trusted, recipe, workTree } = this.parts;
    if (this.install) return null;
    // An agent edits files in place, and may have done so before its first command.
    const strays = await workTree.strays();
    if (await this.restore(checkout, strays)) return null;
    if (await this.update(checkout, strays, signal)) return null;
    if (await this.isKnownToBuild(checkout)) return this.run(checkout, strays, signal);
    if (trusted) {
      return withLock(join(cache.locks, `${recipe}-${checkout.manifests}`), signal, async () =>
        (await this.restore(checkout, strays)) ? null : this.run(checkout, strays, signal),
      );
    }
    const failed = await this.parts.setUpTrusted(checkout, signal);
    // A patch may mend the set-up.
    if (failed && (failed.outcome === 'timed-out' || (await this.isCommitItself(checkout, strays)))) return failed;
    return (await this.restore(checkout, strays)) ? null : this.run(checkout, strays, signal);
  }

  private async isCommitItself({ commit, tree, files }: Checkout, strays: string[]): Promise<boolean> {
    if (strays.some((path) => files.has(path) || decidesInstall(path))) return false;
    return tree === commit || tree === (await this.parts.workTree.mirror.treeOf(commit));
  }

  private fits(facts: InstallFacts, checkout: Checkout): boolean {
    const { recipe, serves, manifests, unread, inputs } = facts;
    if (recipe !== this.parts.recipe || serves !== 'any-tree') return false;
    const same =
      manifests === checkout.manifests || (unread && unread.key === manifestsKeyWithout(checkout, unread.paths));
    return same === true && facts.inputsKey === inputsKey(checkout.files, inputs);
  }

  private canUpdate(facts: InstallFacts, next: Checkout): boolean {
    if (!this.mayUpdate || facts.updatableWith !== settingsKey(next)) return false;
    // What a changed install script left among the dependencies would stay.
    return facts.serves === 'own-tree' || facts.inputsKey === inputsKey(next.files, facts.inputs);
  }

  /** Runs the set-up over the dependencies that are here, or else the last used. False if it must start from nothing. */
  private async update(checkout: Checkout, strays: string[], signal?: AbortSignal): Promise<boolean> {
    if (!this.outdated) {
      const nearest = (await this.saved()).find(
        ({ facts }) => facts.serves === 'any-tree' && this.canUpdate(facts, checkout),
      );
      if (!nearest) return false;
      const installed = dependencyFolders(this.installOf(nearest), checkout);
      const paths = nearest.paths.filter(
        (path) => !path.startsWith(TREE) || installed.includes(path.slice(TREE.length)),
      );
      if (!(await this.bring({ ...nearest, paths }))) return false;
      this.outdated = { ...this.installOf(nearest), installed };
    }
    try {
      return (await this.run(checkout, strays, signal)) === null;
    } finally {
      // They are still outdated only if the set-up failed or was stopped.
      await this.removeOutdated();
    }
  }

  private async removeOutdated(): Promise<void> {
    if (!this.outdated) return;
    const { dir } = this.parts.workTree;
    const paths = [...this.outdated.installed.map((path) => TREE + path), HOME];
    this.outdated = null;
    await removePaths(
      dir,
      paths.filter((path) => isDirect(dir, path)),
    );
  }

  private async canServe(install: Install, next: Checkout): Promise<boolean> {
    const { builtFor, built, installed, recipe } = install;
    if (!installed.every((path) => existsSync(join(this.parts.workTree.root, path)))) return false;
    if (this.fits(install, next)) return true;
    if (recipe !== this.parts.recipe || builtFor?.commit !== next.commit || builtFor.tree !== next.tree) return false;
    if (builtFor.changedAt === (await this.lastChangeOf(built))) return true;
    // A test command may run the same build again.
    return builtFor.content !== null && builtFor.content === (await this.contentOf(built));
  }

  private contentOf(paths: string[]): Promise<string | null> {
    return contentHash(this.parts.workTree.root, paths.map(bare));
  }

  private async lastChangeOf(paths: string[], except?: string[]): Promise<number> {
    const times = await Promise.all(
      paths.map((path) => lastChange(join(this.parts.workTree.root, bare(path)), except)),
    );
    return times.reduce((latest, time) => Math.max(latest, time), 0);
  }

  private async saved(): Promise<Snapshot<InstallFacts>[]> {
    return (await this.parts.cache.installs.list()).filter(({ facts }) => facts.recipe === this.parts.recipe);
  }

  private async isKnownToBuild({ manifests }: Checkout): Promise<boolean> {
    return (await this.saved()).some(({ facts }) => facts.manifests === manifests && facts.serves === 'own-tree');
  }

  private async restore(checkout: Checkout, strays: string[]): Promise<boolean> {
    const saved = (await this.saved()).find(({ facts }) => this.fits(facts, checkout));
    if (!saved || strays.some((path) => decidesInstall(path) || saved.facts.inputs.includes(path))) return false;
    await this.removeOutdated();
    if (!(await this.bring(saved))) return false;
    this.install = this.installOf(saved);
    await this.makeFolders();
    return true;
  }

  /** Copies a saved install here, whole or not at all. */
  private async bring(saved: Snapshot<InstallFacts>): Promise<boolean> {
    const { cache, workTree } = this.parts;
    if (await cache.installs.restore(saved, workTree.dir)) return true;
    const copied = saved.paths.filter((path) => !GIT_SETTINGS.includes(path) && isDirect(workTree.dir, path));
    await removePaths(workTree.dir, copied);
    return false;
  }

  private installOf({ facts, paths }: Snapshot<InstallFacts>): Install {
    const installed = paths.filter((path) => path.startsWith(TREE)).map((path) => path.slice(TREE.length));
    return { ...facts, installed, builtFor: null, ownPackages: false, madeAt: Date.now() + 1 };
  }

  private async run(checkout: Checkout, strays: string[], signal?: AbortSignal): Promise<RunResult | null> {
    const { outputs, trusted } = this.parts;
    const { outdated } = this;
    const [latest] = await this.saved();
    const packages = await this.writablePackages();
    await this.bringDownloads(latest);
    if (this.parts.mayUseUserCaches) await copyUserDownloads(this.parts.workTree.mirror, checkout, packages);
    const gitBefore = await this.gitSettings();
    const hidden = (await outputs.among(strays, checkout)).filter((path) => !latest?.facts.built.includes(path));
    const earlier = [outdated, ...(await this.saved()).map(({ facts }) => facts)];
    const known = earlier.find((facts) => facts?.manifests === checkout.manifests)?.workarounds ?? [];
    const setUp = () => withWorkarounds(known, (some) => this.parts.runSetUp(packages, some, signal));
    const observed = await this.withHidden(hidden, () => observeSetUp(this.parts.workTree, checkout, setUp));
    if (!succeeded(observed.run)) return observed.run;

    const { commit, tree, files } = checkout;
    const { installed } = observed;
    const facts = await installFacts(observed, checkout, { ...this.parts, outdated });
    // A checkout undoes what set-up wrote to tracked files.
    const lasts = facts.serves !== 'any-tree' && !facts.built.some((path) => files.has(path));
    const builtFor = lasts
      ? { commit, tree, changedAt: await this.lastChangeOf(facts.built), content: await this.contentOf(facts.built) }
      : null;
    this.install = { ...facts, installed, builtFor, ownPackages: !trusted, madeAt: Date.now() + 1 };
    this.outdated = null;
    if (trusted && !outdated) await this.save(facts, installed, gitBefore !== (await this.gitSettings()));
    return null;
  }

  /** Keeps earlier builds out of a set-up's sight: one that found nothing to do would seem not to build at all. */
  private async withHidden<T>(paths: string[], work: () => Promise<T>): Promise<T> {
    const { root, dir } = this.parts.workTree;
    const aside = (index: number): string => join(dir, ASIDE, String(index));
    await mkdir(join(dir, ASIDE), { recursive: true });
    for (const [index, path] of paths.entries()) await rename(join(root, bare(path)), aside(index));
    try {
      return await work();
    } finally {
      // It fails, as it should, where set-up has built anew.
      for (const [index, path] of [...paths.entries()].filter(([, path]) => isDirect(root, path))) {
        if (!existsSync(join(root, path))) await rename(aside(index), join(root, bare(path))).catch(() => {});
      }
      await removePaths(dir, [ASIDE]);
    }
  }

  private async save(facts: InstallFacts, installed: string[], changedGit: boolean): Promise<void> {
    const { cache, workTree } = this.parts;
    const present = (path: string): boolean => existsSync(join(workTree.dir, path));
    const downloads = DOWNLOADS.filter(present);
    if (facts.serves !== 'any-tree') {
      const isSame = ({ facts: other }: Snapshot<InstallFacts>): boolean =>
        other.manifests === facts.manifests && other.serves === facts.serves;
      if (!(await this.saved()).some(isSame)) await cache.installs.save(workTree.dir, downloads, facts, true);
      return;
    }
    const paths = [...installed.map((path) => TREE + path), HOME, ...(changedGit ? GIT_SETTINGS : [])];
    await cache.installs.save(workTree.dir, paths.filter(present), facts, true);
  }

  /** The project's package cache or, for a set-up that may run a stranger's code, a copy of it. */
  private async writablePackages(): Promise<string> {
    const { cache, trusted, workTree } = this.parts;
    await mkdir(cache.packages, { recursive: true });
    if (trusted) return cache.packages;
    const own = join(workTree.dir, OWN_PACKAGES);
    if (!existsSync(own) && !(await copyPaths(dirname(cache.packages), workTree.dir, [basename(cache.packages)]))) {
      // A set-up elsewhere changed it meanwhile, and half a cache can fail an install.
      await removePaths(workTree.dir, [OWN_PACKAGES]);
      await mkdir(own);
    }
    return own;
  }

  /** Some tools must write their downloads whenever they run, so those are kept in the home. They start as last saved. */
  private async bringDownloads(latest: Snapshot<InstallFacts> | undefined): Promise<void> {
    const { cache, workTree } = this.parts;
    const paths = DOWNLOADS.filter((path) => latest && existsSync(cache.installs.pathOf(latest, path)));
    if (!latest || paths.length === 0) return;
    const home = join(workTree.dir, HOME);
    if (!(await cache.installs.restore(latest, workTree.dir, paths))) return removePaths(home, ['']);
    const own = await Promise.all(gather(({ cache }) => cache?.builtAmongDownloads?.(home)));
    await removePaths(
      home,
      own.flat().filter((path) => isDirect(workTree.dir, join(HOME, path))),
    );
  }

  /** Set-up may install commit hooks. Only a trusted workspace's are ever saved. */
  private async gitSettings(): Promise<string> {
    if (!this.parts.trusted) return '';
    const { gitDir } = this.parts.workTree;
    const config = await readFile(join(gitDir, 'config'), 'utf8').catch(() => '');
    return config + (await lastChange(join(gitDir, 'hooks')));
  }
}
