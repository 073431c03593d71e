import { type ChildProcess, fork } from 'node:child_process';
import type { GitCall, GitResult } from './spawn-git.ts';

/** Without a call, it cancels the one of that id. */
export type LauncherRequest = { id: number; call?: GitCall };
export type LauncherReply = { id: number; result: GitResult | null } | { id: number; failure: string };

/**
 * Starts git from a small process of its own. Starting a program copies the parent's page tables, which stalls a
 * worker of several hundred megabytes for longer than most git commands take, some hundred times an incident.
 */
export class Launcher {
  private readonly waiting = new Map<number, (reply: LauncherReply) => void>();
  private child: ChildProcess | null = null;
  private lastId = 0;

  /** `main` is the compiled launcher-main.ts. */
  constructor(private readonly main: string) {}

  async run(call: GitCall, signal?: AbortSignal): Promise<GitResult | null> {
    signal?.throwIfAborted();
    const id = ++this.lastId;
    const cancel = (): void => this.send({ id });
    signal?.addEventListener('abort', cancel);
    const reply = await new Promise<LauncherReply>((resolve) => {
      this.waiting.set(id, resolve);
      this.send({ id, call });
    }).finally(() => {
      this.waiting.delete(id);
      signal?.removeEventListener('abort', cancel);
    });
    if ('failure' in reply) throw new Error(reply.failure);
    return reply.result;
  }

  private send(request: LauncherRequest): void {
    this.child ??= this.start();
    // A message that cannot be sent means that the process has gone, which its exit reports.
    this.child.send(request, () => {});
  }

  private start(): ChildProcess {
    const child = fork(this.main, { execArgv: [], env: {}, serialization: 'advanced', stdio: 'ignore' });
    const gone = (): void => {
      if (this.child !== child) return;
      this.child = null;
      for (const [id, settle] of this.waiting) settle({ id, failure: 'The process that starts git has ended.' });
    };
    child.on('message', (reply: LauncherReply) => this.waiting.get(reply.id)?.(reply));
    return child.on('error', gone).on('exit', gone);
  }
}
