import { type Selectable, sql } from 'kysely';
import {
  BUILTIN_KEY,
  builtinNumber,
  type NewTicket,
  type Ticket,
  type TicketChange,
  type TicketComment,
  type TicketNote,
  WARROOM,
} from '../domain/ticket.ts';
import { now } from '../domain/time.ts';
import { digest } from '../text/digest.ts';
import { insertNew, upsert } from './insert.ts';
import { holdsWords, indexTicket, projectsIn } from './list-search.ts';
import type { Database, Tables } from './tables.ts';

export interface StoredTicket extends Ticket {
  project: string;
}

/** What an edit can change. */
export type TicketFields = Pick<Ticket, 'title' | 'body' | 'kind' | 'priority'>;

/** Labels and status are left out, so that a run on a ticket does not get in the way of its editor. */
export function versionOf({ title, body, kind, priority }: TicketFields): string {
  return digest(JSON.stringify([title, body, kind, priority]));
}

export interface TicketQuery {
  /** Words that it must hold. */
  q?: string;
  project?: string;
  label?: string;
  /** Leaves out those that are done or cancelled. */
  open?: boolean;
  /** The `next` of the page before. */
  before?: string;
  limit?: number;
}

export interface NewComment {
  key: string;
  author: string;
  text: string;
  files: { name: string; base64: string }[];
}

type StoredFile = Omit<Tables['ticket_files'], 'base64'>;

const PAGE_SIZE = 200;

/** Tickets are numbered from 1, so an id of another shape matches none. */
const numberOf = (id: string): number => builtinNumber(id) ?? 0;

/** The built-in tracker's tickets. Their ids are unique across projects. */
export class TicketStore {
  constructor(private readonly db: Database) {}

  async ensure(
    project: string,
    { key, labels, title, body, kind, priority, creator }: NewTicket,
  ): Promise<StoredTicket> {
    const existing = this.rows().where('project', '=', project).where('key', '=', key);
    // Asked first, because PostgreSQL spends a number even on an insert that it refuses.
    if (!(await existing.executeTakeFirst())) {
      const fields = JSON.stringify({ title, body, kind, priority, creator });
      await this.db.transaction().execute(async (db) => {
        const added = await db
          .insertInto('tickets')
          .values({ project, key, status: 'open', assigned: 0, created_at: now(), body: fields })
          .onConflict((conflict) => conflict.doNothing())
          .returning('number')
          .executeTakeFirst();
        if (!added) return;
        await addLabels(db, added.number, labels);
        await indexTicket(db, added.number);
      });
    }
    const [ticket] = await this.withLabels([await existing.executeTakeFirstOrThrow()]);
    return ticket as StoredTicket;
  }

  async find(id: string): Promise<StoredTicket | null> {
    const [ticket = null] = await this.withLabels(await this.rows().where('number', '=', numberOf(id)).execute());
    return ticket;
  }

  /** Newest first. `next` is null on the last page. */
  async page(filter: TicketQuery = {}): Promise<{ tickets: StoredTicket[]; next: string | null }> {
    const { q, project, label, open, before, limit = PAGE_SIZE } = filter;
    // Ordering by the labels' own index lets a page of a common label be read without the rest.
    const order = sql.ref<number>(label === undefined ? 'number' : 'ticket_labels.ticket');
    let query = this.rows()
      .$if(label !== undefined, (all) =>
        all.innerJoin('ticket_labels', 'ticket', 'number').where('label', '=', label ?? ''),
      )
      .orderBy(order, 'desc')
      .limit(limit + 1);
    if (project !== undefined) query = query.where('project', '=', project);
    // Spelled as in the partial indexes, which a bound value would not match.
    if (open) query = query.where(sql<boolean>`status not in ('done', 'cancelled')`);
    if (q) query = query.where(holdsWords('ticket_search', 'tickets.number', q));
    if (before !== undefined) query = query.where(order, '<', numberOf(before));
    const rows = await query.execute();
    const tickets = await this.withLabels(rows.slice(0, limit));
    return { tickets, next: rows.length > limit ? (tickets.at(-1)?.id ?? null) : null };
  }

  /** Every page, newest first. */
  async all(filter: Pick<TicketQuery, 'project' | 'label' | 'open'> = {}): Promise<StoredTicket[]> {
    const all: StoredTicket[] = [];
    for (let before: string | undefined; ; ) {
      const { tickets, next } = await this.page({ ...filter, before });
      all.push(...tickets);
      if (!next) return all;
      before = next;
    }
  }

  projects(): Promise<string[]> {
    return projectsIn(this.db, 'tickets');
  }

  async update(
    id: string,
    { status, assigned, addLabels: added = [], removeLabels = [] }: TicketChange,
  ): Promise<void> {
    const number = numberOf(id);
    await this.db.transaction().execute(async (db) => {
      const ticket = db.updateTable('tickets').where('number', '=', number);
      if (status) await ticket.set({ status }).execute();
      if (assigned !== undefined) await ticket.set({ assigned: Number(assigned) }).execute();
      if (removeLabels.length > 0) {
        await db.deleteFrom('ticket_labels').where('ticket', '=', number).where('label', 'in', removeLabels).execute();
      }
      await addLabels(db, number, added);
      if (added.length + removeLabels.length > 0) await indexTicket(db, number);
    });
  }

  /** No other edit comes between what `change` is given and what it returns. If it throws, nothing changes. */
  async edit(id: string, change: (current: TicketFields) => TicketFields): Promise<void> {
    const number = numberOf(id);
    await this.db.transaction().execute(async (db) => {
      const row = db.updateTable('tickets').where('number', '=', number);
      // A write that changes nothing locks the row, on either database.
      const locked = await row
        .set({ body: sql.ref('body') })
        .returning('body')
        .executeTakeFirstOrThrow();
      const current = JSON.parse(locked.body);
      await row.set({ body: JSON.stringify({ ...current, ...change(current) }) }).execute();
      await indexTicket(db, number);
    });
  }

  async ensureNote(id: string, { key, text }: { key: string; text: string }): Promise<void> {
    await insertNew(this.db, 'ticket_notes', { ticket: numberOf(id), key, text, at: now() });
  }

  async putNote(id: string, { key, text }: { key: string; text: string }): Promise<void> {
    await upsert(this.db, 'ticket_notes', ['ticket', 'key'], { ticket: numberOf(id), key, text, at: now() }, { text });
  }

  /** Comments with the same key are one comment. */
  async ensureComment(id: string, { key, author, text, files }: NewComment): Promise<void> {
    await this.db.transaction().execute(async (db) => {
      const added = await db
        .insertInto('ticket_notes')
        .values({ ticket: numberOf(id), key, author, text, at: now() })
        .onConflict((conflict) => conflict.doNothing())
        .returning('seq')
        .executeTakeFirst();
      if (!added || files.length === 0) return;
      const rows = files.map(({ name, base64 }, position) => ({ note: added.seq, position, name, base64 }));
      await db.insertInto('ticket_files').values(rows).execute();
    });
  }

  /** warroom's notes and people's comments, oldest first. */
  async notes(id: string): Promise<TicketNote[]> {
    const [rows, files] = await Promise.all([this.noteRows(id), this.files(id)]);
    return rows.map(({ seq, at, text, author }) => {
      const names = files.filter(({ note }) => note === seq).map(({ name }) => name);
      return author === null ? { at, text } : { at, text, author, files: names };
    });
  }

  /** The same, as any tracker gives them. */
  async comments(id: string): Promise<TicketComment[]> {
    return (await this.noteRows(id)).map(({ seq, at, text, author }) => ({
      id: String(seq),
      author: author === null ? WARROOM : { name: author, kind: 'person' },
      account: author ?? WARROOM.name,
      at,
      body: text,
      own: author === null,
      byReporter: author !== null,
    }));
  }

  /** Those of all its comments, without their contents. */
  files(id: string): Promise<StoredFile[]> {
    return this.db
      .selectFrom('ticket_files')
      .innerJoin('ticket_notes', 'seq', 'note')
      .select(['note', 'position', 'name'])
      .where('ticket', '=', numberOf(id))
      .orderBy('note')
      .orderBy('position')
      .execute();
  }

  async readFile({ note, position }: StoredFile): Promise<Buffer> {
    const row = this.db.selectFrom('ticket_files').where('note', '=', note).where('position', '=', position);
    return Buffer.from((await row.select('base64').executeTakeFirstOrThrow()).base64, 'base64');
  }

  private noteRows(id: string): Promise<Selectable<Tables['ticket_notes']>[]> {
    return this.db.selectFrom('ticket_notes').selectAll().where('ticket', '=', numberOf(id)).orderBy('seq').execute();
  }

  private rows() {
    return this.db.selectFrom('tickets').selectAll('tickets');
  }

  private async withLabels(rows: Selectable<Tables['tickets']>[]): Promise<StoredTicket[]> {
    if (rows.length === 0) return [];
    const numbers = rows.map(({ number }) => number);
    const labels = await this.db.selectFrom('ticket_labels').selectAll().where('ticket', 'in', numbers).execute();
    return rows.map(({ number, project, status, assigned, created_at, body }) => ({
      id: `${BUILTIN_KEY}-${number}`,
      project,
      ...JSON.parse(body),
      url: null,
      status,
      labels: labels.flatMap(({ ticket, label }) => (ticket === number ? [label] : [])).sort(),
      assignees: assigned ? [WARROOM] : [],
      createdAt: created_at,
    }));
  }
}

async function addLabels(db: Database, ticket: number, labels: string[]): Promise<void> {
  if (labels.length === 0) return;
  const rows = labels.map((label) => ({ ticket, label }));
  await insertNew(db, 'ticket_labels', rows);
}
