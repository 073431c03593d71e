import { AsyncLocalStorage } from 'node:async_hooks';
import { lasting, truncate } from '../domain/text.ts';

export type ProgressListener = (text: string) => void;

interface Task {
  doing: string;
  /** Shown as code. It may hold anything. */
  subject: string;
  since: number;
  parent?: Task;
}

const SHOWN_TASKS = 2;
const SUBJECT_LIMIT = 100;

/** Where a piece of work stands: its phase, and what it is waiting for. */
export class Status {
  phase: string | null = null;
  readonly tasks = new Set<Task>();
  private readonly since = Date.now();

  /** Such as "Bisecting: 3 trials done, about 2 left (40 s); running `npm test` for 12 s." */
  describe(title: string | null, redact: (text: string) => string): string {
    const all = [...this.tasks];
    const innermost = all.filter((task) => !all.some(({ parent }) => parent === task));
    const shown = innermost.slice(0, SHOWN_TASKS).map(({ doing, subject, since }) => {
      // Redacted first, since part of a secret would not be recognised.
      const code = truncate(
        redact(subject)
          .replace(/[\s`]+/g, ' ')
          .trim(),
        SUBJECT_LIMIT,
      );
      return `${doing}${code && ` \`${code}\``} for ${lasting(Date.now() - since)}`;
    });
    if (innermost.length > shown.length) shown.push(`and ${innermost.length - shown.length} more`);
    const phase = this.phase ?? title;
    const text = [phase && `${phase} (${lasting(Date.now() - this.since)})`, shown.join(', ')]
      .filter(Boolean)
      .join('; ');
    return redact(`${text.charAt(0).toUpperCase()}${text.slice(1)}.`);
  }
}

const current = new AsyncLocalStorage<{ listener: ProgressListener; status: Status; task?: Task }>();

/** Has `listener` hear, and `status` show, how the slow parts of `work` are getting on, however deep they lie. */
export function withProgress<T>(listener: ProgressListener, work: () => Promise<T>, status = new Status()): Promise<T> {
  return current.run({ listener, status }, work);
}

/** The listener of the work in hand. */
export function progressListener(): ProgressListener {
  return current.getStore()?.listener ?? (() => {});
}

/** Names the phase of the work in hand, until the next. It costs nothing, so call it whenever a count changes. */
export function setPhase(phase: string): void {
  const status = current.getStore()?.status;
  if (status) status.phase = phase;
}

/** Shows what the work in hand is `doing`, such as "running" and a command, for as long as `work` takes. */
export async function during<T>(doing: string, work: () => Promise<T>, subject = ''): Promise<T> {
  const outer = current.getStore();
  if (!outer) return work();
  const task = { doing, subject, since: Date.now(), parent: outer.task };
  outer.status.tasks.add(task);
  try {
    return await current.run({ ...outer, task }, work);
  } finally {
    outer.status.tasks.delete(task);
  }
}
