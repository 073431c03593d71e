import { type RawBuilder, sql } from 'kysely';
import { BUILTIN_KEY } from '../domain/ticket.ts';
import { foldForSearch } from '../text/fold-for-search.ts';
import { upsert } from './insert.ts';
import type { Database } from './tables.ts';

function searchText(parts: (string | null | undefined)[]): string {
  return foldForSearch(parts.filter(Boolean).join('\n'));
}

/** Call it in the transaction that changes any of what it reads. */
export async function indexIncident(db: Database, id: string): Promise<void> {
  const row = db.selectFrom('incidents').select(['name', 'title', 'ticket', 'root_cause', 'body']).where('id', '=', id);
  const { name, title, ticket, root_cause, body } = await row.executeTakeFirstOrThrow();
  const text = searchText([id, name, ticket, title, root_cause, JSON.parse(body).complaint]);
  await upsert(db, 'incident_search', ['id'], { id, text }, { text });
}

/** Likewise. */
export async function indexTicket(db: Database, id: number): Promise<void> {
  const row = await db.selectFrom('tickets').select('body').where('number', '=', id).executeTakeFirst();
  if (!row) return;
  const { title, body } = JSON.parse(row.body);
  const labels = await db.selectFrom('ticket_labels').select('label').where('ticket', '=', id).execute();
  const text = searchText([`${BUILTIN_KEY}-${id}`, title, ...labels.map(({ label }) => label), body]);
  await upsert(db, 'ticket_search', ['id'], { id, text }, { text });
}

/** Whether the row whose id is in `idColumn` holds every word of `search`, also inside a longer word. */
export function holdsWords(
  table: 'incident_search' | 'ticket_search',
  idColumn: string,
  search: string,
): RawBuilder<boolean> {
  const patterns = foldForSearch(search)
    .split(/\s+/)
    .map((word) => `%${word.replace(/[%_!]/g, '!$&')}%`);
  const conditions = patterns.map((pattern) => sql`searched.text like ${pattern} escape '!'`);
  return sql`exists (select 1 from ${sql.table(table)} as searched
    where searched.id = ${sql.ref(idColumn)} and ${sql.join(conditions, sql` and `)})`;
}

/** The projects that have rows, configured or not. It steps through the index, where `distinct` reads every row. */
export async function projectsIn(db: Database, table: 'incidents' | 'tickets'): Promise<string[]> {
  const projects: string[] = [];
  const ordered = db.selectFrom(table).select('project').orderBy('project').limit(1);
  for (;;) {
    const next = await ordered.where('project', '>', projects.at(-1) ?? '').executeTakeFirst();
    if (!next) return projects;
    projects.push(next.project);
  }
}
