import type { AgentOutcome, AgentRole } from '../domain/agent.ts';
import type { Brief, ModelStep, Step } from '../domain/agent-run.ts';
import type { Expense } from '../domain/budget.ts';
import type { AgentSummary } from '../domain/case-file.ts';
import { unpricedTokensOf } from '../domain/cost.ts';
import { now } from '../domain/time.ts';
import { isEvalRun } from './evals.ts';
import { insertNew } from './insert.ts';
import type { Database } from './tables.ts';
import { addTallies } from './tallies.ts';

/** What a step took, in tokens, money and time. */
export const STEP_COSTS = [
  ...(['input_tokens as inputTokens', 'output_tokens as outputTokens', 'cost_usd as costUsd'] as const),
  ...(['unpriced_tokens as unpricedTokens', 'started_at as startedAt', 'ended_at as endedAt'] as const),
];

/** A turn's model call comes before its tool calls. Below it are the calls that failed, which no transcript holds. */
export const MODEL_POSITION = -1;

const positionOf = (step: Step): number => (step.kind === 'tool' ? step.position : MODEL_POSITION);

/** False if the step is known. */
async function insertStep(
  db: Database,
  { id, runId }: Pick<Brief, 'id' | 'runId'>,
  step: Step,
  position: number,
): Promise<boolean> {
  const usage = step.kind === 'model' ? step.reply.usage : null;
  const unpricedTokens = usage ? unpricedTokensOf(usage) : 0;
  const added = await insertNew(db, 'steps', {
    agent_id: id,
    run_id: runId,
    turn: step.turn,
    position,
    input_tokens: usage?.inputTokens ?? 0,
    output_tokens: usage?.outputTokens ?? 0,
    cost_usd: usage?.costUsd ?? 0,
    unpriced_tokens: unpricedTokens,
    started_at: step.startedAt,
    ended_at: step.endedAt,
    label: step.kind === 'tool' ? step.call.name.slice(0, 64).replaceAll('\0', '') : step.reply.model,
    failed: Number(step.kind === 'tool' ? step.result.isError : position < MODEL_POSITION),
    body: JSON.stringify(step),
  });
  if (added === 0) return false;
  if (!usage || (await isEvalRun(db, runId))) return true;
  const agent = await db.selectFrom('agents').select('name').where('id', '=', id).executeTakeFirst();
  const spent = { at: step.endedAt, key: agent?.name ?? '' };
  await addTallies(db, [
    { ...spent, name: 'dollars', amount: usage.costUsd },
    { ...spent, name: 'input-tokens', amount: usage.inputTokens },
    { ...spent, name: 'output-tokens', amount: usage.outputTokens },
    { ...spent, name: 'unpriced-tokens', amount: unpricedTokens },
  ]);
  return true;
}

/** Agents' briefs and transcripts. A step is written once and never changed, so transcripts only grow at the end. */
export class AgentStore {
  constructor(private readonly db: Database) {}

  async add(brief: Brief): Promise<void> {
    const { id, runId, definition } = brief;
    const row = { id, run_id: runId, name: definition.name, role: definition.role, started_at: now() };
    await insertNew(this.db, 'agents', { ...row, brief: JSON.stringify(brief) });
  }

  async brief(id: string): Promise<Brief> {
    const row = await this.db.selectFrom('agents').select('brief').where('id', '=', id).executeTakeFirstOrThrow();
    return JSON.parse(row.brief);
  }

  /** The first outcome stands, so a repeated step counts the run once. */
  end(id: string, outcome: AgentOutcome): Promise<void> {
    return this.db.transaction().execute(async (db) => {
      const at = now();
      const ended = await db
        .updateTable('agents')
        .set({ outcome: JSON.stringify(outcome), ended_at: at })
        .where('id', '=', id)
        .where('ended_at', 'is', null)
        .returning(['name', 'run_id'])
        .executeTakeFirst();
      const name = outcome.kind === 'submitted' ? 'agent-passes' : 'agent-failures';
      if (!ended || (await isEvalRun(db, ended.run_id))) return;
      await addTallies(db, [{ at, name, key: ended.name, amount: 1 }]);
    });
  }

  async ofRun(runId: string): Promise<AgentSummary[]> {
    const rows = await this.db
      .selectFrom('agents')
      .select(['id', 'name', 'role', 'outcome'])
      .where('run_id', '=', runId)
      .orderBy('started_at')
      .orderBy('id')
      .$narrowType<{ role: AgentRole }>()
      .execute();
    return rows.map((row) => ({ ...row, outcome: row.outcome === null ? null : JSON.parse(row.outcome) }));
  }

  /** Returns the step that counts: the first one written, should two attempts of an activity overlap. */
  async addStep<S extends Step>(brief: Pick<Brief, 'id' | 'runId'>, step: S): Promise<S> {
    if (await this.db.transaction().execute((db) => insertStep(db, brief, step, positionOf(step)))) return step;
    const steps = await this.steps(brief.id);
    return steps.find((other) => other.turn === step.turn && positionOf(other) === positionOf(step)) as S;
  }

  /** Counts a model call that gave no reply towards spend and limits. */
  async addLostCall(brief: Pick<Brief, 'id' | 'runId'>, step: ModelStep): Promise<void> {
    let position = MODEL_POSITION - 1;
    while (!(await this.db.transaction().execute((db) => insertStep(db, brief, step, position)))) position--;
  }

  /** In the order of the conversation. */
  async steps(agentId: string): Promise<Step[]> {
    const rows = await this.db
      .selectFrom('steps')
      .select('body')
      .where('agent_id', '=', agentId)
      .where('position', '>=', MODEL_POSITION)
      .orderBy('turn')
      .orderBy('position')
      .execute();
    return rows.map(({ body }) => JSON.parse(body));
  }

  async dollarsSince(time: string): Promise<number> {
    const { dollars } = await this.db
      .selectFrom('steps')
      .select(({ fn }) => fn.sum('cost_usd').as('dollars'))
      .where('ended_at', '>=', time)
      .executeTakeFirstOrThrow();
    return Number(dollars);
  }

  async expenses(runId: string): Promise<Expense[]> {
    const rows = await this.db
      .selectFrom('steps')
      .select(['agent_id as agentId', 'position'])
      .select(STEP_COSTS)
      .where('run_id', '=', runId)
      .execute();
    return rows.map(({ position, ...expense }) => ({ ...expense, isTurn: position === MODEL_POSITION }));
  }
}
