import type { Kysely } from 'kysely';

export async function createReviewTables(_db: Kysely<unknown>): Promise<void> {}
