import type { Brief } from '../../domain/agent-run.ts';
import type { Services } from '../../services/services.ts';
import { applyPatch, diffTrees } from '../../workspace/git/trees.ts';
import { DEPENDENCY_FOLDERS } from '../../workspace/sandbox/dependencies.ts';
import type { Workbench } from '../../workspace/sandbox/workbench.ts';

/** Id of the stored patch that a workspace holds on top of the base; null for none. */
type Version = string | null;

interface Desk {
  bench: Promise<Workbench>;
  /** Undefined while a call may be changing the files. */
  version: Version | undefined;
}

/** What installs and test runs leave about, even in a repository that does not ignore it. */
const LITTER = [...DEPENDENCY_FOLDERS, '__pycache__', '.pytest_cache', '.nyc_output'];

const TIDY_EVERY_MS = 30_000;

/** The workspaces of the agents that this worker serves. Each is rebuilt from its stored patch when it is behind. */
export class Desks {
  private readonly services: Services;
  private readonly desks = new Map<string, Desk>();

  constructor(services: Services) {
    this.services = services;
    const tidy = (): unknown => this.closeEnded().catch((err) => services.log.warn({ err }, 'A workspace was left.'));
    setInterval(tidy, TIDY_EVERY_MS).unref();
  }

  /** The agent's workbench, holding `version`. */
  open(brief: Brief, version: Version): Promise<Workbench> {
    const desk = this.desks.get(brief.id);
    if (desk && desk.version === version) return desk.bench;
    const bench = this.restore(brief, version, desk);
    this.desks.set(brief.id, { bench, version });
    bench.catch(() => this.desks.delete(brief.id));
    return bench;
  }

  /** Like `open`, for a call that may write. Unless `save` follows, the next use starts again from the store. */
  openToChange(brief: Brief, version: Version): Promise<Workbench> {
    const bench = this.open(brief, version);
    this.desks.set(brief.id, { bench, version: undefined });
    return bench;
  }

  /** Stores the files as a patch, and returns its id. */
  async save(brief: Brief, bench: Workbench): Promise<Version> {
    const { workspace } = bench;
    const patch = await diffTrees(workspace.mirror, brief.base, await workspace.snapshot(LITTER));
    const version = patch === '' ? null : await this.services.store.records.saveArtifact(brief.runId, patch);
    this.desks.set(brief.id, { bench: Promise.resolve(bench), version });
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
    const bench = await this.desks.get(agentId)?.bench.catch(() => undefined);
    this.desks.delete(agentId);
    await bench?.workspace.remove();
  }

  /** An agent's last step closes its desk only on the worker that runs that step. */
  async closeEnded(): Promise<void> {
    for (const id of [...this.desks.keys()]) {
      if ((await this.services.store.activity.find(id))?.endedAt) await this.close(id);
    }
  }

  private async restore(brief: Brief, version: Version, desk: Desk | undefined): Promise<Workbench> {
    const bench = await (desk?.bench ?? (await this.services.projects.lab(brief)).openBench());
    await bench.checkout(brief.base, await this.treeOf(brief, version));
    return bench;
  }
}
