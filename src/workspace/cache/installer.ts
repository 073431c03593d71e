import { existsSync } from 'node:fs';
import { mkdir, readdir, readFile, rename } from 'node:fs/promises';
import { basename, dirname, join, relative } from 'node:path';
import { type RunResult, succeeded } from '../../domain/command.ts';
import { anyOf, filePattern, gather } from '../ecosystems/ecosystems.ts';
import { isDocPath, isTestPath } from '../ecosystems/paths.ts';
import type { WorkTree } from '../git/work-tree.ts';
import { withLock } from '../lock.ts';
import { decidesInstall, isInstalledPath } from '../sandbox/dependencies.ts';
import { HOME_FOLDER } from '../sandbox/environment.ts';
import { walk } from '../walk.ts';
import { watchReads } from '../watch-reads.ts';
import type { BuildOutputs } from './build-outputs.ts';
import { copyPaths, isDirect, lastChange, removePaths } from './files.ts';
import { type Checkout, inputsKey } from './keys.ts';
import type { InstallFacts, ProjectCache } from './project-cache.ts';
import type { Snapshot } from './snapshots.ts';

const TREE = 'tree/';
const HOME = `scratch/${HOME_FOLDER}`;
const GIT_SETTINGS = ['git/config', 'git/hooks'];
const ASIDE = 'aside';
const OWN_PACKAGES = 'packages';
const DOWNLOADS = gather(({ cache }) => cache?.downloads).map((path) => `${HOME}/${path}`);
const TOOL_CACHES = gather(({ cache }) => cache?.toolCaches);
const LEFTOVER = filePattern('leftovers');
const READ_IN_PASSING = filePattern('readInPassing');
const WENT_ON_AFTER_FAILURE = new RegExp(anyOf(gather(({ cache }) => cache?.ignoredFailure)), 'm');

/** The work of a set-up, as it lies in a workspace. */
export interface Install extends InstallFacts {
  /** The dependencies in the tree, relative to its root. */
  installed: string[];
  /** The only checkout that it may serve, and when what it built last changed. */
  builtFor: { commit: string; tree: string; changedAt: number } | null;
  /** Whether it was made with a private copy of the package cache. */
  ownPackages: boolean;
  madeAt: number;
}

export interface InstallerParts {
  workTree: WorkTree;
  cache: ProjectCache;
  outputs: BuildOutputs;
  recipe: string;
  trusted: boolean;
  /** Runs the set-up command, with the package cache that it may write. */
  runSetUp(packages: string, signal?: AbortSignal): Promise<RunResult>;
  /** Has a trusted workspace install the same manifests, if it can. Returns the run if it failed on this very commit. */
  setUpTrusted(wanted: Checkout, signal?: AbortSignal): Promise<RunResult | null>;
}

const bare = (path: string): string => path.replace(/\/$/, '');

/** Gets a workspace its dependencies: from the project's cache if they are there, else by running the set-up. */
export class Installer {
  install: Install | null = null;

  constructor(private readonly parts: InstallerParts) {}

  /** The package cache that the installed dependencies may refer to. */
  get packages(): string {
    return this.install?.ownPackages ? join(this.parts.workTree.dir, OWN_PACKAGES) : this.parts.cache.packages;
  }

  /** Drops the install unless it can serve `next`, and returns the paths in the tree that a checkout must keep. */
  async carry(next: Checkout): Promise<string[]> {
    const { install } = this;
    if (install && (await this.canServe(install, next))) return [...install.installed, ...install.built];
    this.install = null;
    return [];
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
    this.install = null;
    await removePaths(this.parts.workTree.dir, [OWN_PACKAGES]);
  }

  /** Returns the set-up's run if it failed, else null. */
  async ensure(checkout: Checkout, signal?: AbortSignal): Promise<RunResult | null> {
    const { cache, trusted, recipe, workTree } = this.parts;
    if (this.install) return null;
    // An agent edits files in place, and may have done so before its first command.
    const strays = await workTree.strays();
    if (await this.restore(checkout, strays)) return null;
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

  private fits(facts: InstallFacts, { manifests, files }: Checkout): boolean {
    const same = facts.recipe === this.parts.recipe && facts.manifests === manifests;
    return same && facts.serves === 'any-tree' && facts.inputsKey === inputsKey(files, facts.inputs);
  }

  private async canServe(install: Install, next: Checkout): Promise<boolean> {
    const { builtFor, built, installed, recipe } = install;
    if (!installed.every((path) => existsSync(join(this.parts.workTree.root, path)))) return false;
    if (this.fits(install, next)) return true;
    if (recipe !== this.parts.recipe || builtFor?.commit !== next.commit || builtFor.tree !== next.tree) return false;
    return builtFor.changedAt === (await this.lastChangeOf(built));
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
    const { cache, workTree } = this.parts;
    const saved = (await this.saved()).find(({ facts }) => this.fits(facts, checkout));
    if (!saved || strays.some((path) => decidesInstall(path) || saved.facts.inputs.includes(path))) return false;
    if (!(await cache.installs.restore(saved, workTree.dir))) {
      const copied = saved.paths.filter((path) => !GIT_SETTINGS.includes(path) && isDirect(workTree.dir, path));
      await removePaths(workTree.dir, copied);
      return false;
    }
    const installed = saved.paths.filter((path) => path.startsWith(TREE)).map((path) => path.slice(TREE.length));
    this.install = { ...saved.facts, installed, builtFor: null, ownPackages: false, madeAt: Date.now() + 1 };
    await this.makeFolders();
    return true;
  }

  private async run(checkout: Checkout, strays: string[], signal?: AbortSignal): Promise<RunResult | null> {
    const { outputs, trusted, recipe } = this.parts;
    const [latest] = await this.saved();
    const packages = await this.writablePackages();
    await this.bringDownloads(latest);
    const gitBefore = await this.gitSettings();
    const hidden = (await outputs.among(strays, checkout)).filter((path) => !latest?.facts.built.includes(path));
    const { run, read, written, folders } = await this.withHidden(hidden, () =>
      this.observe(checkout, packages, signal),
    );
    if (!succeeded(run)) return run;

    const installed = written.filter((path) => isInstalledPath(path) && !checkout.files.has(path)).map(bare);
    const isHarmless = (path: string): boolean =>
      checkout.files.has(path) ? decidesInstall(path) && isInstalledPath(path) : isInstalledPath(path);
    const built = written.filter((path) => !isHarmless(path) && !LEFTOVER.test(path));
    const serves = await this.whatItServes(run, built);
    // Downloads cannot hold anything of the source, whatever was read to find them.
    const inputs = installed.length === 0 && (await this.homeHoldsOnlyDownloads()) ? [] : read;
    const { commit, tree, manifests, files } = checkout;
    const facts = { recipe, manifests, inputs, inputsKey: inputsKey(files, inputs), serves, built, folders };
    // A checkout undoes what set-up wrote to tracked files.
    const lasts = serves !== 'any-tree' && !built.some((path) => files.has(path));
    const builtFor = lasts ? { commit, tree, changedAt: await this.lastChangeOf(built) } : null;
    this.install = { ...facts, installed, builtFor, ownPackages: !trusted, madeAt: Date.now() + 1 };
    if (trusted) await this.save(facts, installed, gitBefore !== (await this.gitSettings()));
    return null;
  }

  private async observe(
    { files }: Checkout,
    packages: string,
    signal?: AbortSignal,
  ): Promise<{ run: RunResult; read: string[]; written: string[]; folders: string[] }> {
    const { workTree } = this.parts;
    const mayMatter = (path: string): boolean =>
      !decidesInstall(path) && !READ_IN_PASSING.test(path) && !isDocPath(path) && !isTestPath(path);
    const reads = await watchReads(workTree, [...files.keys()].filter(mayMatter));
    const run = await this.parts.runSetUp(packages, signal);
    const read = await reads();
    const written = await workTree.strays();
    const folders: string[] = [];
    for (const path of await workTree.strays({ emptyFolders: true })) {
      if (written.includes(path)) continue;
      await walk(join(workTree.root, bare(path)), (folder, entries) => {
        folders.push(relative(workTree.root, folder));
        return entries ?? [];
      });
    }
    return { run, read, written, folders };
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

  private async whatItServes({ output }: RunResult, built: string[]): Promise<InstallFacts['serves']> {
    const { root, dir } = this.parts.workTree;
    if (built.length > 0) return 'own-tree';
    const copies = await Promise.all(gather(({ cache }) => cache?.holdsSourceCopy?.(root, join(dir, HOME))));
    if (copies.includes(true)) return 'own-tree';
    return WENT_ON_AFTER_FAILURE.test(output) ? 'incomplete' : 'any-tree';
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

  private async homeHoldsOnlyDownloads(): Promise<boolean> {
    const tops = DOWNLOADS.map((path) => relative(HOME, path).split('/')[0]);
    const entries = await readdir(join(this.parts.workTree.dir, HOME), { withFileTypes: true }).catch(() => []);
    const folders = entries.filter((entry) => entry.isDirectory());
    return folders.length > 0 && folders.every(({ name }) => tops.includes(name));
  }

  /** Set-up may install commit hooks. Only a trusted workspace's are ever saved. */
  private async gitSettings(): Promise<string> {
    if (!this.parts.trusted) return '';
    const { gitDir } = this.parts.workTree;
    const config = await readFile(join(gitDir, 'config'), 'utf8').catch(() => '');
    return config + (await lastChange(join(gitDir, 'hooks')));
  }
}
