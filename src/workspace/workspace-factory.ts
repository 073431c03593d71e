import { join } from 'node:path';
import type { RunResult } from '../domain/command.ts';
import type { Project } from '../domain/project.ts';
import { type Checkout, describeCheckout, recipeKey } from './cache/keys.ts';
import { ProjectCache } from './cache/project-cache.ts';
import { Slot } from './cache/slots.ts';
import type { ProjectEnvironment } from './environment/project-environment.ts';
import type { Mirror } from './git/mirror.ts';
import { WorkTree } from './git/work-tree.ts';
import type { Sandbox } from './sandbox/sandbox.ts';
import { type KeptState, Workspace } from './workspace.ts';
import { workspaceName } from './workspace-names.ts';

export interface FactoryParts {
  project: Project;
  mirror: Mirror;
  sandbox: Sandbox;
  environment: ProjectEnvironment;
  /** Where this run's workspaces go. */
  dir: string;
  /** What the project's workspaces share, across runs. */
  cacheDir: string;
  /** In a review, the commit before the change. What follows is not trusted, even if a checkout's HEAD is on it. */
  reviewBase?: string;
}

/**
 * `private`: for any code. It starts from copies of the project's caches, and can write none of them.
 * `trusted`: only for the operator's commands on commits that `trusts` accepts. It builds afresh, and fills the caches.
 * `kept`: a trusted one that starts with the build of an earlier one.
 */
export type WorkspaceKind = 'private' | 'trusted' | 'kept';

const DEFAULT_BRANCH = 'refs/warroom/default';
const LONGEST_WARM_UP_MS = 180_000;

/** All that it takes to run one project's code at any commit. */
export class WorkspaceFactory {
  readonly project: Project;
  readonly mirror: Mirror;
  readonly sandbox: Sandbox;
  readonly environment: ProjectEnvironment;
  private readonly cache: ProjectCache;
  private recipe: string | undefined;

  constructor(private readonly parts: FactoryParts) {
    this.project = parts.project;
    this.mirror = parts.mirror;
    this.sandbox = parts.sandbox;
    this.environment = parts.environment;
    this.cache = new ProjectCache(parts.cacheDir);
  }

  /** Whether `commit` is in the history of the default branch or a tag. Any other branch may hold a model's fix. */
  async trusts(commit: string): Promise<boolean> {
    const { reviewBase } = this.parts;
    if (reviewBase && (await this.mirror.mergeBase(commit, reviewBase)) !== commit) return false;
    const outside = await this.mirror.try(['rev-list', '-1', commit, '--not', '--tags', DEFAULT_BRANCH, '--']);
    return outside.exitCode === 0 && outside.stdout.length === 0;
  }

  /** A workspace that needs a checkout. The caller closes it. */
  async open(kind: WorkspaceKind = 'private'): Promise<Workspace> {
    const { project, mirror, environment, cache } = this;
    this.recipe ??= recipeKey(project, environment.secrets.version);
    const { recipe } = this;
    const slot = kind === 'kept' ? await Slot.take<KeptState>(cache.slotsFor(project)) : null;
    try {
      const state = slot?.state?.recipe === recipe ? slot.state : null;
      const workTree = await WorkTree.create(
        mirror,
        slot?.dir ?? join(this.parts.dir, workspaceName()),
        state !== null,
      );
      const workspace = new Workspace({
        ...{ workTree, project, environment, cache, recipe, slot },
        trusted: kind !== 'private',
        setUpTrusted: (wanted, signal) => this.setUpTrusted(wanted, signal),
        runTrusted: (commit, line, signal) => this.runTrusted(commit, line, signal),
      });
      if (state) await workspace.resume(state);
      return workspace;
    } catch (error) {
      await slot?.release(null);
      throw error;
    }
  }

  async use<T>(use: (workspace: Workspace) => Promise<T>, kind?: WorkspaceKind): Promise<T> {
    const workspace = await this.open(kind);
    try {
      return await use(workspace);
    } finally {
      await workspace.close();
    }
  }

  /** Fills the caches for a private workspace, which cannot, from the nearest trusted commit if its manifests fit. */
  private async setUpTrusted(wanted: Checkout, signal?: AbortSignal): Promise<RunResult | null> {
    const commit = await this.nearestTrusted(wanted.commit);
    if (!commit) return null;
    const { manifests } = await describeCheckout(this.mirror, commit, commit, this.project.setup);
    if (manifests !== wanted.manifests) return null;
    const failed = await this.use(async (workspace) => {
      await workspace.checkout(commit);
      return workspace.setUp(signal);
    }, 'trusted');
    return commit === wanted.commit ? failed : null;
  }

  /** How it ends does not matter: what it compiled on the way is kept. */
  private async runTrusted(near: string, line: string, signal?: AbortSignal): Promise<void> {
    const commit = await this.nearestTrusted(near);
    if (!commit) return;
    const timeoutMs = Math.min(LONGEST_WARM_UP_MS, this.project.commandMinutes * 60_000);
    await this.use(async (workspace) => {
      await workspace.checkout(commit);
      if (await workspace.setUp(signal)) return;
      await workspace.run({ line, author: 'repository' }, { timeoutMs, signal });
    }, 'kept');
  }

  private async nearestTrusted(commit: string): Promise<string | null> {
    if (await this.trusts(commit)) return commit;
    const fork = await this.mirror.mergeBase(commit, this.parts.reviewBase ?? DEFAULT_BRANCH);
    return fork && (await this.trusts(fork)) ? fork : null;
  }
}
