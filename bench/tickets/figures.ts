import { existsSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'libsql';
import { type Expense, spent } from '../../src/domain/budget.ts';
import { UsageError } from '../../src/domain/errors.ts';

export interface Figures {
  verdict: string;
  /** From the incident's opening to its end. */
  openMs: number;
  /** The part of it in which a model call was pending. Calls that failed are not stored, and so count as warroom's. */
  modelMs: number;
  agents: { name: string; role: string; turns: number; tokens: number }[];
}

interface StoredIncident {
  id: string;
  opened_at: string;
  finished_at: string;
  verdict: string;
}

type Turn = Omit<Expense, 'isTurn'> & { name: string; role: string };

const TURNS = `select agent_id as agentId, name, role, input_tokens as inputTokens, output_tokens as outputTokens,
  steps.cost_usd as costUsd, steps.started_at as startedAt, steps.ended_at as endedAt
  from steps join agents on agents.id = agent_id where steps.run_id = ? and position < 0 order by steps.started_at`;
const INCIDENT = `select id, opened_at, finished_at, verdict from incidents where id = ? and finished_at is not null`;

/** The figures of a finished incident, from the SQLite database in the data folder `home`. */
export function figuresOf(home: string, id: string): Figures {
  const file = join(home, 'warroom.db');
  if (!existsSync(file)) throw new UsageError(`${home} holds no database: give --home the incident's data folder.`);
  const database = new Database(file, { timeout: 5000 });
  try {
    const [incident] = database.prepare(INCIDENT).all(id) as StoredIncident[];
    if (!incident) throw new UsageError(`${home} has no finished incident ${id}: "warroom incidents list" shows them.`);
    const turns = (database.prepare(TURNS).all(id) as Turn[]).map((turn) => ({ ...turn, isTurn: true }));
    const agents = [...new Map(turns.map(({ name, role }) => [name, role]))].map(([name, role]) => {
      const own = spent(turns.filter((turn) => turn.name === name));
      return { name, role, turns: own.turns, tokens: own.tokens };
    });
    const openMs = Date.parse(incident.finished_at) - Date.parse(incident.opened_at);
    return { verdict: incident.verdict, openMs, modelMs: spent(turns).minutes * 60_000, agents };
  } finally {
    database.close();
  }
}
