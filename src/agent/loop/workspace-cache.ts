import type { Brief } from '../../domain/agent-run.ts';
import { SideBySide } from '../../evidence/side-by-side.ts';
import type { Services } from '../../services/services.ts';
import { folderNames } from '../../workspace/ecosystems/ecosystems.ts';
import { applyPatch, diffTrees } from '../../workspace/git/trees.ts';
import { DEPENDENCY_FOLDERS } from '../../workspace/sandbox/dependencies.ts';
import type { Workspace } from '../../workspace/workspace.ts';
import { unlessAborted } from '../tools/abort.ts';
import { loadSides } from './offer-sides.ts';

/** Id of the stored patch that a workspace holds on top of the base; null for none. */
type Version = string | null;

interface CachedWorkspace {
  workspace: Promise<Workspace>;
  /** Undefined while a call may be changing the files. */
  version: Version | undefined;
}

interface Change {
  /** False for a call that only edits. */
  runsCode: boolean;
  signal: AbortSignal;
}

interface EarlySetUp {
  done: Promise<unknown>;
  stop: AbortController;
}

/** What installs and test runs leave about, even in a repository that does not ignore it. */
export const LEFTOVERS = [...DEPENDENCY_FOLDERS, ...folderNames('leftovers')];

const TIDY_EVERY_MS = 30_000;

/** The workspaces of the agents that this worker serves. Each is rebuilt from its stored patch when it is behind. */
export class WorkspaceCache {
  private readonly byAgent = new Map<string, CachedWorkspace>();
  private readonly sidesByAgent = new Map<string, SideBySide>();
  /** Set-ups that began before their agent's first command, until that command. */
  private readonly early = new Map<string, EarlySetUp>();

  constructor(private readonly services: Services<'agentHistory' | 'records'>) {
    const tidy = (): unknown => this.closeEnded().catch((err) => services.log.warn({ err }, 'A workspace was left.'));
    setInterval(tidy, TIDY_EVERY_MS).unref();
  }

  /** The agent's workspace, holding `version`. */
  open(brief: Brief, version: Version): Promise<Workspace> {
    const cached = this.byAgent.get(brief.id);
    if (cached && cached.version === version) return cached.workspace;
    const workspace = this.restore(brief, version, cached);
    this.byAgent.set(brief.id, { workspace, version });
    workspace.catch(() => this.byAgent.delete(brief.id));
    return workspace;
  }

  /** Opens the workspace and sets it up while the model thinks. A failure is left for the first command to meet. */
  warm(brief: Brief): void {
    if (this.byAgent.has(brief.id)) return;
    const stop = new AbortController();
    const done = this.open(brief, brief.workspace).then((workspace) => workspace.setUp(stop.signal));
    this.early.set(brief.id, { done: done.catch(() => {}), stop });
  }

  /** Like `open`, for a call that may write. Unless `save` follows, the next use starts again from the store. */
  async openToChange(brief: Brief, version: Version, { runsCode, signal }: Change): Promise<Workspace> {
    await unlessAborted(this.early.get(brief.id)?.done ?? Promise.resolve(), signal);
    const cached = this.byAgent.get(brief.id);
    // A checkout tells whether the early set-up still serves, after the edits that were made since.
    if (runsCode && this.early.delete(brief.id) && cached && version !== brief.workspace) cached.version = undefined;
    const workspace = this.open(brief, version);
    this.byAgent.set(brief.id, { workspace, version: undefined });
    return workspace;
  }

  /** The agent's throwaway workspaces. They hold nothing worth keeping, so another worker simply makes its own. */
  async sideBySide(brief: Brief): Promise<SideBySide> {
    const { services } = this;
    const sandbox =
      this.sidesByAgent.get(brief.id) ??
      new SideBySide(await services.projects.workspaces(brief), await loadSides(services, brief));
    this.sidesByAgent.set(brief.id, sandbox);
    return sandbox;
  }

  /** Stores the files as a patch, and returns its id. */
  async save(brief: Brief, workspace: Workspace): Promise<Version> {
    const { workTree } = workspace;
    const patch = await diffTrees(workTree.mirror, brief.base, await workTree.snapshot(LEFTOVERS));
    const version = patch === '' ? null : await this.services.store.records.saveArtifact(brief.runId, patch);
    this.byAgent.set(brief.id, { workspace: Promise.resolve(workspace), version });
    return version;
  }

  async treeOf(brief: Brief, version: Version): Promise<string> {
    const { store, projects } = this.services;
    const patch = version === null ? '' : await store.records.get(brief.runId, 'artifact', version);
    if (patch === undefined) throw new Error(`The store has lost the workspace of ${brief.id}.`);
    const applied = await applyPatch(await projects.mirrorAt(brief), brief.base, patch);
    if (!applied.ok) throw new Error(`The workspace of ${brief.id} cannot be rebuilt: ${applied.reason}`);
    return applied.tree;
  }

  async close(agentId: string): Promise<void> {
    const early = this.early.get(agentId);
    this.early.delete(agentId);
    early?.stop.abort();
    await early?.done;
    const workspace = await this.byAgent.get(agentId)?.workspace.catch(() => undefined);
    const sides = this.sidesByAgent.get(agentId);
    this.byAgent.delete(agentId);
    this.sidesByAgent.delete(agentId);
    await Promise.all([workspace?.close(), sides?.close()]);
  }

  /** An agent's last step closes its workspace only on the worker that runs that step. */
  async closeEnded(): Promise<void> {
    for (const id of new Set([...this.byAgent.keys(), ...this.sidesByAgent.keys()])) {
      if ((await this.services.store.agentHistory.find(id))?.endedAt) await this.close(id);
    }
  }

  private async restore(brief: Brief, version: Version, cached: CachedWorkspace | undefined): Promise<Workspace> {
    // Files must not change under a set-up.
    if (cached) await this.early.get(brief.id)?.done;
    const workspace = await (cached?.workspace ?? (await this.services.projects.workspaces(brief)).open());
    await workspace.checkout(brief.base, await this.treeOf(brief, version));
    return workspace;
  }
}
