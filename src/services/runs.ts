import type { Backend } from '../server/backend.ts';
import { NotFoundError } from '../server/errors.ts';

export type RunKind = 'incident' | 'review';

/** What incidents and reviews have in common. */
export interface Run {
  kind: RunKind;
  id: string;
  title: string;
  workflowId: string;
  openedAt: string;
  finished: boolean;
}

/** By id or by name. */
export async function findRun({ services }: Backend, kind: RunKind, reference: string): Promise<Run | null> {
  const key = reference.replaceAll('\0', '');
  if (kind === 'review') {
    const row = await services.store.reviews.find(key);
    if (!row) return null;
    const { id, title, workflowId, openedAt, state } = row;
    return { kind, id, title, workflowId, openedAt, finished: state !== 'running' };
  }
  const found = await services.store.incidents.find(key);
  if (!found) return null;
  const { id, title, openedAt } = found.incident;
  return { kind, id, title, workflowId: found.workflowId, openedAt, finished: found.finishedAt !== null };
}

export async function requireRun(backend: Backend, kind: RunKind, reference: string): Promise<Run> {
  const run = await findRun(backend, kind, reference);
  if (!run) throw new NotFoundError(`There is no ${kind} "${reference}": list the ${kind}s to see their ids.`);
  return run;
}
