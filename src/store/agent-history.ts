import type { AgentRole } from '../domain/agent.ts';
import type { Step } from '../domain/agent-run.ts';
import type { Expense, Usage } from '../domain/budget.ts';
import type { AgentSummary } from '../domain/case-file.ts';
import { MODEL_POSITION, STEP_COSTS } from './agents.ts';
import { evalRuns } from './evals.ts';
import type { Database } from './tables.ts';

/** One agent's work for one incident, review or sweep. */
export interface AgentRun extends AgentSummary, Usage {
  runId: string;
  startedAt: string;
  endedAt: string | null;
}

/** A step without its content. */
export interface StepOutline extends Omit<Expense, 'isTurn'> {
  turn: number;
  /** Of a tool call within its turn; -1 for the model call, and less for one that failed. */
  position: number;
  /** The model's or the tool's name. */
  label: string;
  failed: boolean;
}

/** What agents have done, for people to look at. No query here reads a transcript that it does not return. */
export class AgentHistoryStore {
  constructor(private readonly db: Database) {}

  /** Oldest first. */
  ofRun(runId: string): Promise<AgentRun[]> {
    return this.read(this.runs().where('run_id', '=', runId).orderBy('started_at').orderBy('id'));
  }

  /** Newest first. */
  ofAgent(name: string, limit: number): Promise<AgentRun[]> {
    const real = this.runs().where('run_id', 'not in', evalRuns(this.db));
    return this.read(real.where('name', '=', name).orderBy('started_at', 'desc').limit(limit));
  }

  async find(agentId: string): Promise<AgentRun | null> {
    return (await this.read(this.runs().where('id', '=', agentId)))[0] ?? null;
  }

  /** The last `limit` steps of a run, oldest first. */
  async outlines(runId: string, limit: number): Promise<StepOutline[]> {
    const rows = await this.db
      .selectFrom('steps')
      .select(['agent_id as agentId', 'turn', 'position', 'label', 'failed'])
      .select(STEP_COSTS)
      .where('run_id', '=', runId)
      .orderBy('started_at', 'desc')
      .orderBy('turn', 'desc')
      .orderBy('position', 'desc')
      .limit(limit)
      .execute();
    return rows.reverse().map((row) => ({ ...row, failed: row.failed === 1 }));
  }

  /** The model call of a turn, then its tool calls. */
  async turn(agentId: string, turn: number): Promise<Step[]> {
    const query = this.db.selectFrom('steps').select('body').where('agent_id', '=', agentId).where('turn', '=', turn);
    return (await query.where('position', '>=', MODEL_POSITION).orderBy('position').execute()).map(({ body }) =>
      JSON.parse(body),
    );
  }

  private runs() {
    return this.db
      .selectFrom('agents')
      .select(['id', 'run_id as runId', 'name', 'role', 'outcome', 'started_at as startedAt', 'ended_at as endedAt'])
      .select((eb) => {
        const sum = (column: 'input_tokens' | 'output_tokens' | 'cost_usd' | 'unpriced_tokens') =>
          eb
            .selectFrom('steps')
            .select(({ fn }) => fn.sum(column).as('sum'))
            .whereRef('agent_id', '=', 'agents.id');
        return [
          sum('input_tokens').as('inputTokens'),
          sum('output_tokens').as('outputTokens'),
          sum('cost_usd').as('costUsd'),
          sum('unpriced_tokens').as('unpricedTokens'),
        ];
      });
  }

  private async read(query: ReturnType<AgentHistoryStore['runs']>): Promise<AgentRun[]> {
    return (await query.execute()).map((row) => ({
      ...row,
      role: row.role as AgentRole,
      outcome: row.outcome === null ? null : JSON.parse(row.outcome),
      inputTokens: Number(row.inputTokens),
      outputTokens: Number(row.outputTokens),
      costUsd: Number(row.costUsd),
      unpricedTokens: Number(row.unpricedTokens),
    }));
  }
}
