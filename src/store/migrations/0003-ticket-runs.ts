import type { Kysely } from 'kysely';

export async function createTicketRunTables(_db: Kysely<unknown>): Promise<void> {}
