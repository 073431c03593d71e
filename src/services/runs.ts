import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { NotFoundError } from '../domain/errors.ts';
import { digest } from '../text/digest.ts';
import type { Started, UseCaseContext } from './workflows.ts';

export type RunKind = 'incident' | 'review';

/** What incidents and reviews have in common. */
export interface Run extends Started {
  kind: RunKind;
  title: string;
  openedAt: string;
  finished: boolean;
}

/** Under the minute for which most clients wait. */
const OPENING_MS = 40_000;
const POLL_MS = 150;

export function newRunId(): string {
  return randomBytes(4).toString('hex');
}

/** Requests with one idempotency key get one id, and so are one run. */
export function runIdFor(kind: RunKind, { id, key }: { id?: string; key?: string }): string {
  return id ?? (key === undefined ? newRunId() : digest(`${kind} ${key}`).slice(0, 8));
}

/** By id or by name. */
export async function findRun(
  { services }: Pick<UseCaseContext, 'services'>,
  kind: RunKind,
  reference: string,
): Promise<Run | null> {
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

export async function requireRun(
  context: Pick<UseCaseContext, 'services'>,
  kind: RunKind,
  reference: string,
): Promise<Run> {
  const run = await findRun(context, kind, reference);
  if (!run) throw new NotFoundError(`There is no ${kind} "${reference}": "warroom ${kind}s list" shows their ids.`);
  return run;
}

/**
 * Waits until a workflow's first step has stored its run, and throws if that step refuses the request.
 * `ended`: it found nothing new to do. `opening`: it is still at that step, as during a first clone.
 */
export async function awaitStored(
  context: UseCaseContext,
  kind: RunKind,
  { id, workflowId }: Started,
): Promise<'stored' | 'ended' | 'opening'> {
  for (const deadline = Date.now() + OPENING_MS; Date.now() < deadline; await sleep(POLL_MS)) {
    const status = await context.workflows.status(workflowId);
    if (await findRun(context, kind, id)) return 'stored';
    if (status === 'ended') return context.workflows.result(workflowId).then(() => 'ended');
  }
  return 'opening';
}
