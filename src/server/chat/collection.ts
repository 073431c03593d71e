import { z } from 'zod';
import { findActive, findOwned } from '../../chat/gateway/owned.ts';
import type { Account, Resource } from '../../domain/chat/resources.ts';
import type { Match, ResourceTable } from '../../store/chat/resources.ts';
import { type Operation, operation } from './operation.ts';

type Schema<T> = z.ZodObject & z.ZodType<T>;

export interface Collection<T extends Resource, Input, Changes> {
  /** The path's first segment, and the key of a list. */
  plural: string;
  table: ResourceTable<T>;
  schema: z.ZodObject;
  view?(resource: T): object;
  input: Schema<Input>;
  changes: Schema<Changes>;
  /** The secrets that come with a new one, and are never shown again. */
  shownOnce?: string[];
  /** Whether a list can be narrowed to one mailbox. */
  ofMailbox?: true;
  create(account: Account, input: Input): Promise<{ created: T; secrets?: object }>;
  update(resource: T, changes: Changes): Promise<T>;
  archive(resource: T): Promise<T>;
}

const listQuery = z.strictObject({ archived: z.stringbool().optional().describe('Include the archived ones.') });

export function secretsSchema(names: string[]): z.ZodObject {
  return z.object(Object.fromEntries(names.map((name) => [name, z.string().describe('Shown only this once.')])));
}

/** The five operations that every kind of resource has. None can name a row that the caller does not own. */
export function operationsOf<T extends Resource, Input, Changes>(
  collection: Collection<T, Input, Changes>,
): Operation<Account>[] {
  const { plural, table, schema, view = (resource): object => resource, shownOnce = [] } = collection;
  const all = { path: `/${plural}` };
  const one = { path: `/${plural}/{id}`, output: schema };
  return [
    operation({
      ...all,
      method: 'post',
      summary: `Add to the ${plural}`,
      input: collection.input,
      output: schema.extend(secretsSchema(shownOnce).shape),
      status: 201,
      async run({ caller, input }) {
        const { created, secrets } = await collection.create(caller, input);
        return { ...view(created), ...secrets };
      },
    }),
    operation({
      ...all,
      method: 'get',
      summary: `List the ${plural}, oldest first`,
      input: collection.ofMailbox ? listQuery.extend({ mailboxId: z.string().optional() }) : listQuery,
      output: z.object({ [plural]: z.array(schema) }),
      async run({ caller, input: { archived, ...filter } }) {
        const match = { ...filter, accountId: caller.id, archivedAt: archived ? undefined : null };
        return { [plural]: (await table.list(match as Match<T>)).map(view) };
      },
    }),
    operation({
      ...one,
      method: 'get',
      summary: `Read one of the ${plural}`,
      run: async ({ caller, id }) => view(await findOwned(table, caller.id, id)),
    }),
    operation({
      ...one,
      method: 'patch',
      summary: `Change one of the ${plural}`,
      input: collection.changes,
      run: async ({ caller, id, input }) =>
        view(await collection.update(await findActive(table, caller.id, id), input)),
    }),
    operation({
      ...one,
      method: 'delete',
      summary: `Archive one of the ${plural}, with all that depends on it`,
      async run({ caller, id }) {
        const found = await findOwned(table, caller.id, id);
        return view(found.archivedAt ? found : await collection.archive(found));
      },
    }),
  ];
}
