import { sql } from 'kysely';
import type { Brief, Step } from '../domain/agent-run.ts';
import { now } from '../domain/time.ts';
import type { Database } from './tables.ts';

/** What a run needs only while it works: long tool results, workspaces' patches, and results of commands. */
const WORKING_RECORDS = ['artifact', 'memo', 'pack'];

/** Lets go of what only a running investigation or review needs. Nothing that a document is made from goes. */
export class RetentionStore {
  constructor(private readonly db: Database) {}

  /** Empties up to `limit` transcripts of the runs that have been idle since `time`, and says how many. */
  async expireTranscripts(time: string, limit: number): Promise<number> {
    const agents = await this.db
      .selectFrom('agents')
      .select('id')
      .where('pruned_at', 'is', null)
      .where('ended_at', '<', time)
      .where('run_id', 'not in', this.busySince(time))
      .limit(limit)
      .execute();
    for (const { id } of agents) await this.expireTranscript(id);
    return agents.length;
  }

  /** Likewise for their working records. */
  async expireRecords(time: string, limit: number): Promise<number> {
    const old = this.db
      .selectFrom('records as old')
      .select(['run_id', 'kind', 'key'])
      .where('kind', 'in', WORKING_RECORDS)
      .where('at', '<', time)
      .where('run_id', 'not in', this.busySince(time))
      // Uncommitted changes exist nowhere else, and their review can still be asked about or fixed.
      .where(sql<boolean>`not exists (select 1 from records as kept where kept.run_id = old.run_id
        and kept.kind = 'review-snapshot' and kept.body like '%' || old.key || '%')`)
      .limit(limit);
    const { numDeletedRows } = await this.db
      .deleteFrom('records')
      .where(sql<boolean>`(run_id, kind, key) in ${old}`)
      .executeTakeFirst();
    return Number(numDeletedRows);
  }

  /** The runs that have not ended or have worked since `time`, and the commits that such reviews are about. */
  private busySince(time: string) {
    const since = (column: string) => sql<boolean>`(${sql.ref(column)} is null or ${sql.ref(column)} >= ${time})`;
    const reviews = this.db.selectFrom('reviews').where(since('finished_at'));
    return this.db
      .selectFrom('incidents')
      .select('id')
      .where(since('finished_at'))
      .union(reviews.select('id'))
      .union(reviews.select('head as id'))
      .union(this.db.selectFrom('agents').select('run_id as id').where(since('ended_at')));
  }

  private expireTranscript(id: string): Promise<void> {
    return this.db.transaction().execute(async (db) => {
      const agent = db.updateTable('agents').where('id', '=', id);
      const { brief } = await agent.set({ pruned_at: now() }).returning('brief').executeTakeFirstOrThrow();
      await agent.set({ brief: JSON.stringify(expiredBrief(JSON.parse(brief))) }).execute();
      const steps = await db
        .selectFrom('steps')
        .select(['turn', 'position', 'body'])
        .where('agent_id', '=', id)
        .execute();
      for (const { turn, position, body } of steps) {
        await db
          .updateTable('steps')
          .set({ body: JSON.stringify(expiredStep(JSON.parse(body))) })
          .where((where) => where.and({ agent_id: id, turn, position }))
          .execute();
      }
    });
  }
}

export const EXPIRED = 'Removed: this transcript is older than retention.transcriptDays.';

/** A step without its content. Who called what, when, and at what cost stays. */
function expiredStep(step: Step): Step {
  if (step.kind === 'tool') {
    return { ...step, call: { ...step.call, input: null }, result: { text: EXPIRED, isError: step.result.isError } };
  }
  const calls = step.reply.calls.map((call) => ({ ...call, input: null }));
  return { ...step, notice: null, reply: { ...step.reply, text: EXPIRED, calls, native: null } };
}

function expiredBrief({ preamble: _, ...brief }: Brief): Brief {
  return { ...brief, orders: '', tools: [], definition: { ...brief.definition, prompt: '' } };
}
