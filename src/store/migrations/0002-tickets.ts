import type { Kysely } from 'kysely';

export async function createTicketTables(_db: Kysely<unknown>): Promise<void> {}
