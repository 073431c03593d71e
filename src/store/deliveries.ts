import { type Action, type Delivery, laneOf } from '../domain/delivery.ts';
import type { Firing } from '../domain/release.ts';
import { now } from '../domain/time.ts';
import { digest } from '../text/digest.ts';
import { insertNew, upsert } from './insert.ts';
import type { Database, DeliveryState } from './tables.ts';

export interface StoredDelivery extends Delivery {
  state: DeliveryState;
  /** Tries that have failed. */
  attempts: number;
  receivedAt: string;
  /** What came of it, or why the last try failed. */
  result: string | null;
}

/** The latest ticket of an alert's fingerprint. */
export interface AlertTicket {
  ticket: string;
  episode: string;
  hasTrace: boolean;
  /** The incident whose merged fix did not stop the alert. */
  after?: string;
}

const LOOK_AHEAD = 20;
/** Keeps a statement well under either engine's limit on parameters. */
const ROWS_AT_ONCE = 500;
const COLUMNS = ['key', 'source', 'state', 'attempts', 'received_at as receivedAt', 'result', 'action'] as const;

function firingKey(project: string, ticket: string): string {
  return `firing ${project} ${ticket}`;
}

function toStored(row: Omit<StoredDelivery, 'action'> & { action: string }): StoredDelivery {
  return { ...row, action: JSON.parse(row.action) };
}

function storedLane(action: Action): string {
  return `${action.kind} ${digest(laneOf(action))}`;
}

function inMs(delay: number): string {
  return new Date(Date.now() + delay).toISOString();
}

/** The outbox. Its rows are kept for good, because they are what makes a late redelivery harmless. */
export class DeliveryStore {
  constructor(private readonly db: Database) {}

  /** False if the key is known. A daemon finds the row within a second. */
  async enqueue(delivery: Delivery): Promise<boolean> {
    return (await this.enqueueAll([delivery], null)) === 1;
  }

  /** Counts the new ones. `receipt` is the sender's own id for the request. */
  async enqueueAll(deliveries: Delivery[], receipt: string | null): Promise<number> {
    const rows = deliveries.map(({ key, source, action }) => ({
      key,
      source,
      receipt,
      lane: storedLane(action),
      state: 'pending' as const,
      attempts: 0,
      received_at: now(),
      due_at: now(),
      action: JSON.stringify(action),
    }));
    let stored = 0;
    for (let from = 0; from < rows.length; from += ROWS_AT_ONCE) {
      stored += await insertNew(this.db, 'deliveries', rows.slice(from, from + ROWS_AT_ONCE));
    }
    return stored;
  }

  async hasReceipt(receipt: string): Promise<boolean> {
    const query = this.db.selectFrom('deliveries').select('seq').where('receipt', '=', receipt).limit(1);
    return (await query.executeTakeFirst()) !== undefined;
  }

  /** Takes the oldest rows that are due and first in their lane. Nobody else gets them for `leaseMs`. */
  async claim(limit: number, leaseMs: number, kind?: Action['kind']): Promise<StoredDelivery[]> {
    const heads = this.db
      .selectFrom('deliveries')
      .select(({ fn }) => fn.min('seq').as('seq'))
      .where('state', '=', 'pending')
      .where('lane', 'like', `${kind ?? ''}%`)
      .groupBy('lane');
    const due = await this.rows()
      .where('seq', 'in', heads)
      .where('due_at', '<=', now())
      .orderBy('seq')
      .limit(limit)
      .execute();
    const claimed: StoredDelivery[] = [];
    for (const row of due) {
      const { numUpdatedRows } = await this.pending(row.key)
        .set({ due_at: inMs(leaseMs) })
        .where('due_at', '<=', now())
        .executeTakeFirst();
      if (numUpdatedRows === 1n) claimed.push(toStored(row));
    }
    return claimed;
  }

  /** What is still to do in the lane of `action`, oldest first. */
  async waitingWith(action: Action): Promise<StoredDelivery[]> {
    const query = this.rows().where('state', '=', 'pending').where('lane', '=', storedLane(action));
    return (await query.orderBy('seq').limit(LOOK_AHEAD).execute()).map(toStored);
  }

  /** How many rows of its lane arrived in the `ms` before a delivery. */
  async countBefore({ key, action, receivedAt }: StoredDelivery, ms: number): Promise<number> {
    const row = await this.db
      .selectFrom('deliveries')
      .select(({ fn }) => fn.countAll().as('count'))
      // Naming every state lets the index serve.
      .where('state', 'in', ['pending', 'done', 'failed'])
      .where('lane', '=', storedLane(action))
      .where('seq', '<', this.db.selectFrom('deliveries').select('seq').where('key', '=', key))
      .where('received_at', '>', new Date(Date.parse(receivedAt) - ms).toISOString())
      .executeTakeFirstOrThrow();
    return Number(row.count);
  }

  /** Renews a lease or, with 0, gives it up. */
  async hold(key: string, leaseMs: number): Promise<void> {
    await this.pending(key)
      .set({ due_at: inMs(leaseMs) })
      .execute();
  }

  async postpone({ key, attempts }: StoredDelivery, delayMs: number, reason: string): Promise<void> {
    await this.pending(key)
      .set({ due_at: inMs(delayMs), attempts: attempts + 1, result: reason })
      .execute();
  }

  async settle(key: string, state: 'done' | 'failed', result: string): Promise<void> {
    await this.pending(key).set({ state, result }).execute();
  }

  /** Makes the rows that failed, of those received within `ageMs`, due again. */
  async retryFailed(ageMs: number): Promise<void> {
    await this.db
      .updateTable('deliveries')
      .set({ state: 'pending', attempts: 0, due_at: now() })
      .where('state', '=', 'failed')
      .where('received_at', '>', inMs(-ageMs))
      .execute();
  }

  /** Newest first. */
  async list({ state, limit }: { state?: DeliveryState; limit: number }): Promise<StoredDelivery[]> {
    const query = this.rows().orderBy('seq', 'desc').limit(limit);
    return (await (state ? query.where('state', '=', state) : query).execute()).map(toStored);
  }

  /** How many rows are not done, and when the oldest that is pending came. */
  async backlog(): Promise<{ pending: number; failed: number; oldestAt: string | null }> {
    const rows = await this.db
      .selectFrom('deliveries')
      .select(({ fn }) => ['state', fn.countAll().as('count'), fn.min('received_at').as('oldestAt')])
      .where('state', 'in', ['pending', 'failed'])
      .groupBy('state')
      .execute();
    const [pending, failed] = ['pending', 'failed'].map((wanted) => rows.find(({ state }) => state === wanted));
    const oldestAt = pending?.oldestAt ?? null;
    return { pending: Number(pending?.count ?? 0), failed: Number(failed?.count ?? 0), oldestAt };
  }

  async alertTicket(action: Action): Promise<AlertTicket | null> {
    const query = this.db.selectFrom('alert_tickets').select('body').where('lane', '=', storedLane(action));
    const row = await query.executeTakeFirst();
    return row ? JSON.parse(row.body) : null;
  }

  async setAlertTicket(action: Action, ticket: AlertTicket): Promise<void> {
    const body = JSON.stringify(ticket);
    await upsert(this.db, 'alert_tickets', ['lane'], { lane: storedLane(action), body }, { body });
  }

  /** The latest firing of the alert that filed a ticket. It is kept beside the alerts' rows, under the ticket's name. */
  async firing(project: string, ticket: string): Promise<Firing | null> {
    const query = this.db.selectFrom('alert_tickets').select('body').where('lane', '=', firingKey(project, ticket));
    const row = await query.executeTakeFirst();
    return row ? JSON.parse(row.body) : null;
  }

  async setFiring(project: string, ticket: string, firing: Firing): Promise<void> {
    const body = JSON.stringify(firing);
    await upsert(this.db, 'alert_tickets', ['lane'], { lane: firingKey(project, ticket), body }, { body });
  }

  private rows() {
    return this.db.selectFrom('deliveries').select(COLUMNS);
  }

  private pending(key: string) {
    return this.db.updateTable('deliveries').where('key', '=', key).where('state', '=', 'pending');
  }
}
