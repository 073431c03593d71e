import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { RunResult } from '../../domain/command.ts';
import type { BuildRules, BuiltTree } from '../ecosystems/ecosystem.ts';
import { gather } from '../ecosystems/ecosystems.ts';
import type { WorkTree } from '../git/work-tree.ts';
import { isDirect, linkEntries, removePaths } from './files.ts';
import type { Checkout } from './keys.ts';
import type { ProjectCache } from './project-cache.ts';

const RULES: BuildRules[] = gather(({ cache }) => cache?.builds);
const COMPILER_CACHES = gather(({ cache }) => Object.entries(cache?.compilerCaches ?? {}));

const LOWEST_SIGNAL_EXIT = 129;

interface Change {
  path: string;
  removed: boolean;
}

function changesBetween(from: Checkout, to: Checkout): Change[] {
  if (from.tree === to.tree) return [];
  const changed = [...to.files.values()].filter(({ path, blob }) => from.files.get(path)?.blob !== blob);
  const removed = [...from.files.keys()].filter((path) => !to.files.has(path));
  return [
    ...changed.map(({ path }) => ({ path, removed: false })),
    ...removed.map((path) => ({ path, removed: true })),
  ];
}

/** What build tools keep in one workspace, and what it takes from and gives to the project's cache. */
export class BuildOutputs {
  private readonly ownCompilers: string;
  private linked = false;
  /** The tools whose outputs a command may have left half written. */
  private readonly unfinished = new Set<BuildRules>();

  constructor(
    private readonly workTree: WorkTree,
    private readonly cache: ProjectCache,
    private readonly recipe: string,
    private readonly trusted: boolean,
  ) {
    this.ownCompilers = join(workTree.dir, 'compilers');
  }

  /** Which of `untracked` a build tool keeps up to date. */
  async among(untracked: string[], checkout: Checkout): Promise<string[]> {
    return (await Promise.all(RULES.map((rules) => rules.outputs(untracked, this.view(checkout))))).flat();
  }

  /**
   * The outputs that may stay when `from` gives way to `to`, cleared of what could pass for a result of the next run.
   * `strays` is what differs from `from`: a tracked file among them is about to change too.
   */
  async carry(strays: string[], from: Checkout, to: Checkout): Promise<string[]> {
    const untracked = strays.filter((path) => !from.files.has(path));
    const usable = RULES.filter((rules) => !this.unfinished.has(rules));
    this.unfinished.clear();
    if (untracked.length === 0) return [];
    const restored = strays.filter((path) => from.files.has(path)).map((path) => ({ path, removed: false }));
    const changes = [...changesBetween(from, to), ...restored];
    const carried: string[] = [];
    for (const rules of usable) {
      const outputs = await rules.outputs(untracked, this.view(to));
      const kept = outputs.filter((output) => !changes.some((change) => rules.spoiledBy?.(change, output)));
      for (const output of kept) {
        const folder = join(this.workTree.root, output);
        await removePaths(folder, (await rules.results?.(folder)) ?? []);
      }
      if (rules.wholeSeconds && kept.length > 0 && changes.length > 0) await sleep(1020 - (Date.now() % 1000));
      carried.push(...kept);
    }
    return carried;
  }

  /** Notes how a command ended; null if it was stopped. Returns whether it ended by itself. */
  noteRun(run: RunResult | null): boolean {
    const wasKilled = run === null || run.outcome === 'timed-out' || (run.exitCode ?? 0) >= LOWEST_SIGNAL_EXIT;
    for (const rules of RULES) {
      if ((wasKilled && !rules.survivesKill) || rules.failed?.test(run?.output ?? '')) this.unfinished.add(rules);
    }
    return !wasKilled;
  }

  /** Removes the outputs that a run would read in place of their sources. */
  async dropStandIns(checkout: Checkout): Promise<void> {
    const untracked = await this.workTree.strays();
    for (const { outputs } of RULES.filter(({ standsInForSource }) => standsInForSource)) {
      await removePaths(this.workTree.root, await outputs(untracked, this.view(checkout)));
    }
  }

  /** Brings in compiled third-party packages, for the tools that have no outputs here yet. */
  async seed(checkout: Checkout, carried: string[]): Promise<void> {
    const { root } = this.workTree;
    const saved = (await this.cache.builds.list()).find(({ facts }) => facts.recipe === this.recipe);
    if (!saved) return;
    const folders = saved.paths.flatMap((path) =>
      [...path.matchAll(/\//g)].map(({ index }) => path.slice(0, index + 1)),
    );
    const outputs = await this.among([...new Set(folders)], checkout);
    const holdsTracked = (output: string): boolean =>
      [...checkout.files.keys()].some((x) => `${x}/`.startsWith(output));
    const absent = outputs.filter(
      (output) => !carried.includes(output) && !holdsTracked(output) && isDirect(root, output),
    );
    const paths = saved.paths.filter((path) => absent.some((output) => path.startsWith(output)));
    if (paths.length > 0 && !(await this.cache.builds.restore(saved, root, paths))) await removePaths(root, absent);
  }

  /** Takes in what a trusted workspace has compiled since the checkout. */
  async catchUp(checkout: Checkout): Promise<void> {
    await this.resetCompilers();
    await this.seed(checkout, await this.workTree.strays({ emptyFolders: true }));
  }

  /** Saves the compiled third-party packages of a trusted workspace, if it has any that the project's cache lacks. */
  async publish(checkout: Checkout): Promise<void> {
    const view = this.view(checkout);
    const rules = RULES.filter(({ thirdParty }) => thirdParty?.applies(view));
    if (!this.trusted || rules.length === 0) return;
    const untracked = await this.workTree.strays();
    const paths: string[] = [];
    for (const { outputs, thirdParty } of rules) {
      for (const output of await outputs(untracked, view)) {
        const parts = (await thirdParty?.parts(join(view.root, output), view, output)) ?? [];
        paths.push(...parts.map((part) => output + part));
      }
    }
    const saved = new Set((await this.cache.builds.list()).find(({ facts }) => facts.recipe === this.recipe)?.paths);
    if (paths.some((path) => !saved.has(path))) await this.cache.builds.save(view.root, paths, { recipe: this.recipe });
  }

  /** How a command reaches the compilers' caches. An untrusted one writes a folder of links to the project's. */
  async access(): Promise<{ env: Record<string, string>; writable: string; readOnly: string[] }> {
    const writable = this.trusted ? this.cache.compilers : this.ownCompilers;
    if (!this.linked) {
      await (this.trusted ? mkdir(writable, { recursive: true }) : linkEntries(this.cache.compilers, writable));
      this.linked = true;
    }
    const env = Object.fromEntries(COMPILER_CACHES.map(([variable, name]) => [variable, join(writable, name)]));
    return { env, writable, readOnly: this.trusted ? [] : [this.cache.compilers] };
  }

  /** Forgets what this workspace's own commands put in the compilers' caches. */
  async resetCompilers(): Promise<void> {
    this.linked = false;
    await removePaths(this.ownCompilers, ['']);
  }

  private view({ fullTree, files }: Checkout): BuiltTree {
    const { mirror, root } = this.workTree;
    const read = async (path: string): Promise<string> => String((await mirror.readFile(fullTree, path)) ?? '');
    return {
      root,
      paths: () => [...files.keys()],
      has: (path) => files.has(path),
      read: (path) => mirror.once(files.get(path)?.blob ?? '', 'text', () => read(path)),
    };
  }
}
