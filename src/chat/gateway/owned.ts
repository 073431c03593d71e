import type { Resource } from '../../domain/chat/resources.ts';
import { UsageError } from '../../domain/errors.ts';
import { truncate } from '../../domain/text.ts';
import type { Draft, Match, ResourceTable } from '../../store/chat/resources.ts';

/** It does not exist, or is another account's: the two must look alike. */
export class UnknownResourceError extends UsageError {}

/** The request is well formed, but the present state forbids it. */
export class ConflictError extends UsageError {}

export class ForbiddenError extends UsageError {}

/** A new resource, and its secrets, which are shown this once. */
export interface Created<T extends Resource, Secret extends string> {
  created: T;
  secrets: Record<Secret, string>;
}

/** The one way from an id in a request to a row: it finds only what the account owns. */
export async function findOwned<T extends Resource>(
  table: ResourceTable<T>,
  accountId: string,
  id: string,
): Promise<T> {
  const found = await table.find({ id, accountId } as Match<T>);
  if (found) return found;
  throw new UnknownResourceError(`This account has nothing with the id "${truncate(id, 40)}" here: check the id.`);
}

export async function findActive<T extends Resource>(
  table: ResourceTable<T>,
  accountId: string,
  id: string,
): Promise<T> {
  const found = await findOwned(table, accountId, id);
  if (found.archivedAt) throw new ConflictError(`${id} is archived: use another, or create a new one.`);
  return found;
}

export async function create<T extends Resource>(
  table: ResourceTable<T>,
  draft: Draft<T>,
  whenTaken = 'Its id is taken: try again.',
): Promise<T> {
  const created = await table.add(draft);
  if (!created) throw new ConflictError(whenTaken);
  return created;
}
