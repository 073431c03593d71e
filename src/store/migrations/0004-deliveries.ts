import type { Kysely } from 'kysely';

export async function createDeliveryTables(_db: Kysely<unknown>): Promise<void> {}
