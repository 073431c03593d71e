import type { Kysely } from 'kysely';

export async function createChatTables(_db: Kysely<unknown>): Promise<void> {}
