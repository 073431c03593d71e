import type { Updateable } from 'kysely';
import type { Attention } from '../domain/attention.ts';
import type { Incident, Severity, Verdict } from '../domain/case-file.ts';
import { evalRuns, isEvalRun } from './evals.ts';
import { insertNew } from './insert.ts';
import { indexIncident } from './list-search.ts';
import type { Database, Tables } from './tables.ts';
import { addTallies, type DatedTally } from './tallies.ts';

export interface StoredIncident {
  incident: Incident;
  workflowId: string;
  finishedAt: string | null;
}

/** What later incidents and operators should know of a finished one. */
export interface IncidentMemory {
  verdict: Verdict;
  rootCause: string | null;
  /** What a person has to do, if anything. */
  awaiting: string | null;
}

/** What lists and charts show of a finished incident. */
export interface Ending extends IncidentMemory {
  /** Why it awaits a person. By default `open`, if it does. */
  attention?: Attention | null;
  severity?: Severity;
  pullRequest?: { url: string; at: string };
}

export interface PastIncident extends IncidentMemory {
  id: string;
  name: string;
  signature: string;
  ticket: string | null;
  pullRequest: string | null;
}

export interface Counters {
  byVerdict: Record<string, number>;
  awaiting: number;
}

const MEMORY_DEPTH = 2000;

function toStored(row: { body: string; workflow_id: string; finished_at: string | null }): StoredIncident {
  return { incident: JSON.parse(row.body), workflowId: row.workflow_id, finishedAt: row.finished_at };
}

const COUNTED = ['opened_at', 'finished_at', 'verdict', 'attention', 'shipped_at'] as const;
type Counted = Pick<Tables['incidents'], (typeof COUNTED)[number]>;

function talliesOf({ opened_at, finished_at, verdict, attention, shipped_at }: Counted): DatedTally[] {
  if (!finished_at) return [];
  const tallies: DatedTally[] = [{ at: finished_at, name: 'incidents', key: verdict ?? 'inconclusive', amount: 1 }];
  if (attention) tallies.push({ at: finished_at, name: 'awaiting', key: attention, amount: 1 });
  if (!shipped_at) return tallies;
  const seconds = Math.max(0, Math.round((Date.parse(shipped_at) - Date.parse(opened_at)) / 1000));
  return [
    ...tallies,
    { at: shipped_at, name: 'pull-requests', key: '', amount: 1 },
    { at: shipped_at, name: 'seconds-to-pull-request', key: '', amount: seconds },
  ];
}

/** Changes an incident's row, and moves the tallies by the difference, so that a repeated change counts once. */
function amendIncident(
  database: Database,
  id: string,
  change: (before: Counted) => Updateable<Tables['incidents']>,
): Promise<void> {
  return database.transaction().execute(async (db) => {
    const row = db.updateTable('incidents').where('id', '=', id).returning(COUNTED);
    // A write that changes nothing locks the row, on either database.
    const before = await row.set((eb) => ({ verdict: eb.ref('verdict') })).executeTakeFirst();
    if (!before) return;
    const after = await row.set(change(before)).executeTakeFirstOrThrow();
    await indexIncident(db, id);
    if (await isEvalRun(db, id)) return;
    const undone = talliesOf(before).map((tally) => ({ ...tally, amount: -tally.amount }));
    await addTallies(db, [...undone, ...talliesOf(after)]);
  });
}

export class IncidentStore {
  constructor(private readonly db: Database) {}

  /** False if the id or the name is taken, or if the ticket has a running incident. */
  async add(
    incident: Incident,
    keys: { workflowId: string; requestHash: string; signature: string },
  ): Promise<boolean> {
    const row = {
      id: incident.id,
      name: incident.name,
      project: incident.project.name,
      ticket: incident.ticket,
      workflow_id: keys.workflowId,
      request_hash: keys.requestHash,
      signature: keys.signature,
      title: incident.title,
      severity: incident.urgency,
      body: JSON.stringify(incident),
      opened_at: incident.openedAt,
    };
    return this.db.transaction().execute(async (db) => {
      const isNew = (await insertNew(db, 'incidents', row)) === 1;
      if (isNew) await indexIncident(db, incident.id);
      return isNew;
    });
  }

  /** Stores another title and complaint. The name stays, for the document has it already. */
  async reword(incident: Incident, signature: string): Promise<void> {
    const row = { title: incident.title, body: JSON.stringify(incident), signature };
    await amendIncident(this.db, incident.id, () => row);
  }

  /** By id or by name. */
  async find(reference: string): Promise<StoredIncident | null> {
    const row = await this.rows()
      .where((where) => where.or([where('id', '=', reference), where('name', '=', reference)]))
      .executeTakeFirst();
    return row ? toStored(row) : null;
  }

  async get(id: string): Promise<StoredIncident> {
    return toStored(await this.rows().where('id', '=', id).executeTakeFirstOrThrow());
  }

  /** The ticket's running incident, else its latest. */
  async ofTicket(project: string, ticket: string): Promise<StoredIncident | null> {
    const rows = await this.rows()
      .where('project', '=', project)
      .where('ticket', '=', ticket)
      .orderBy('opened_at', 'desc')
      .execute();
    const row = rows.find(({ finished_at }) => finished_at === null) ?? rows[0];
    return row ? toStored(row) : null;
  }

  /** The finished incident that opened the pull request at `url`. */
  async ofPullRequest(url: string): Promise<StoredIncident | null> {
    const row = await this.rows().where('pull_request', '=', url).orderBy('opened_at', 'desc').executeTakeFirst();
    return row ? toStored(row) : null;
  }

  /** Oldest first; with a hash, only those asked for in just that way. */
  async unfinished(requestHash?: string): Promise<StoredIncident[]> {
    let query = this.rows()
      .where('finished_at', 'is', null)
      .where('id', 'not in', evalRuns(this.db))
      .orderBy('opened_at');
    if (requestHash) query = query.where('request_hash', '=', requestHash);
    return (await query.execute()).map(toStored);
  }

  /** Newest first. */
  async ids(limit?: number): Promise<string[]> {
    const query = this.db
      .selectFrom('incidents')
      .select('id')
      .where('id', 'not in', evalRuns(this.db))
      .orderBy('opened_at', 'desc');
    return (await (limit ? query.limit(limit) : query).execute()).map(({ id }) => id);
  }

  async finish(id: string, finishedAt: string, ending: Ending): Promise<void> {
    const { verdict, rootCause, awaiting, attention = awaiting ? 'open' : null, severity, pullRequest } = ending;
    await amendIncident(this.db, id, (before) => ({
      finished_at: finishedAt,
      verdict,
      root_cause: rootCause?.replaceAll('\0', '') ?? null,
      awaiting: awaiting?.replaceAll('\0', '') ?? null,
      attention,
      severity,
      pull_request: pullRequest?.url,
      shipped_at: before.shipped_at ?? pullRequest?.at ?? null,
    }));
  }

  /** Takes it off the list of what awaits a person, until there is news of it. */
  dismiss(id: string): Promise<void> {
    return amendIncident(this.db, id, () => ({ awaiting: null, attention: null }));
  }

  /** Puts it back on that list. */
  undoDismiss(id: string, { awaiting, attention }: Pick<Ending, 'awaiting' | 'attention'>): Promise<void> {
    return amendIncident(this.db, id, () => ({ awaiting: awaiting?.replaceAll('\0', '') ?? null, attention }));
  }

  async awaitsPerson(id: string): Promise<boolean> {
    const row = await this.db.selectFrom('incidents').select('attention').where('id', '=', id).executeTakeFirst();
    return Boolean(row?.attention);
  }

  /** A project's latest finished incidents, newest first. */
  past(project: string): Promise<PastIncident[]> {
    return this.db
      .selectFrom('incidents')
      .select(['id', 'name', 'signature', 'verdict', 'root_cause as rootCause', 'awaiting'])
      .select(['ticket', 'pull_request as pullRequest'])
      .where('project', '=', project)
      .where('finished_at', 'is not', null)
      .orderBy('opened_at', 'desc')
      .limit(MEMORY_DEPTH)
      .$narrowType<{ verdict: Verdict }>()
      .execute();
  }

  async counters(): Promise<Counters> {
    const rows = await this.db
      .selectFrom('incidents')
      .select(({ fn }) => ['verdict', fn.countAll().as('total'), fn.count('awaiting').as('awaiting')])
      .where('id', 'not in', evalRuns(this.db))
      .groupBy('verdict')
      .execute();
    return {
      byVerdict: Object.fromEntries(rows.map(({ verdict, total }) => [verdict ?? 'running', Number(total)])),
      awaiting: rows.reduce((sum, { awaiting }) => sum + Number(awaiting), 0),
    };
  }

  private rows() {
    return this.db.selectFrom('incidents').select(['body', 'workflow_id', 'finished_at']);
  }
}
