import type { Memo } from '../../domain/evidence.ts';
import type { Workspace } from '../../workspace/workspace.ts';
import type { WorkspaceFactory, WorkspaceKind } from '../../workspace/workspace-factory.ts';

export class OutOfTime extends Error {
  override readonly name = 'OutOfTime';
}

/** Does each piece of work once, also across a crash, in a workspace that is kept for its set-up, within a time limit. */
export class Runner {
  private readonly started = new Map<string, Promise<unknown>>();
  private readonly idle: Workspace[] = [];
  private deadline: number;
  private busy = 0;

  constructor(
    private readonly workspaces: WorkspaceFactory,
    private readonly kind: WorkspaceKind,
    private readonly memo: Memo,
    timeLimitMs: number,
    private readonly signal?: AbortSignal,
  ) {
    this.deadline = Date.now() + timeLimitMs;
  }

  /** The result of `work`, which must be JSON. Throws OutOfTime if it is not known and cannot be had in time. */
  once<T>(key: string, work: (workspace: Workspace, signal: AbortSignal) => Promise<T>): Promise<T> {
    if (!this.started.has(key)) this.started.set(key, this.recall(key, work));
    return this.started.get(key) as Promise<T>;
  }

  /** Like `once`, in a workspace of its own, for work after which no install could be trusted. */
  onceApart<T>(key: string, work: (workspace: Workspace, signal: AbortSignal) => Promise<T>): Promise<T> {
    const kind = this.kind === 'private' ? 'private' : 'trusted';
    return this.once(key, (_, signal) => this.workspaces.use((workspace) => work(workspace, signal), kind));
  }

  async close(): Promise<void> {
    await Promise.allSettled(this.started.values());
    await Promise.all(this.idle.splice(0).map((workspace) => workspace.close()));
  }

  private async recall<T>(key: string, work: (workspace: Workspace, signal: AbortSignal) => Promise<T>): Promise<T> {
    this.signal?.throwIfAborted();
    let recalled = true;
    const { value, ms } = await this.memo.remember(`regression:${key}`, async () => {
      recalled = false;
      // Work that overlaps other work adds little to the time that has passed.
      const overlaps = this.busy > 0;
      const start = Date.now();
      return { value: await this.inWorkspace(work), ms: overlaps ? 0 : Date.now() - start };
    });
    // Time spent before a crash still counts, so a resumed search does not get the whole limit again.
    if (recalled) this.deadline -= ms;
    return value;
  }

  private async inWorkspace<T>(work: (workspace: Workspace, signal: AbortSignal) => Promise<T>): Promise<T> {
    const left = this.deadline - Date.now();
    if (left <= 0) throw new OutOfTime();
    this.busy++;
    const workspace = this.idle.pop() ?? (await this.workspaces.open(this.kind));
    try {
      const result = await within(left, this.signal, (signal) => work(workspace, signal));
      if (result === null) throw new OutOfTime();
      return result.value;
    } finally {
      this.busy--;
      this.idle.push(workspace);
    }
  }
}

const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** Runs `work` with a signal that also fires after `ms`. Null if it did. */
export async function within<T>(
  ms: number,
  outer: AbortSignal | undefined,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<{ value: T } | null> {
  const clock = new AbortController();
  const timer = setTimeout(() => clock.abort(), Math.min(ms, LONGEST_TIMER_MS));
  try {
    return { value: await work(outer ? AbortSignal.any([outer, clock.signal]) : clock.signal) };
  } catch (error) {
    outer?.throwIfAborted();
    if (clock.signal.aborted) return null;
    throw error;
  } finally {
    clearTimeout(timer);
  }
}
