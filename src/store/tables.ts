import type { Generated, Kysely } from 'kysely';
import type { Attention } from '../domain/attention.ts';
import type { Severity, Verdict } from '../domain/case-file.ts';

/** Times are ISO 8601 text and bodies are JSON text, which SQLite and PostgreSQL read alike. */
export interface Tables {
  meta: { key: string; value: string };
  incidents: {
    id: string;
    name: string;
    project: string;
    ticket: string | null;
    workflow_id: string;
    request_hash: string;
    signature: string;
    body: string;
    opened_at: string;
    finished_at: string | null;
    verdict: Verdict | null;
    root_cause: string | null;
    awaiting: string | null;
    title: string;
    severity: Severity | null;
    attention: Attention | null;
    pull_request: string | null;
    shipped_at: string | null;
  };
  tallies: { day: string; name: string; key: string; amount: number };
  records: { run_id: string; kind: string; key: string; body: string; at: string };
  events: {
    seq: Generated<number>;
    run_id: string;
    key: string;
    level: string;
    actor: string;
    text: string;
    at: string;
  };
  agents: {
    id: string;
    run_id: string;
    name: string;
    role: string;
    brief: string;
    outcome: string | null;
    started_at: string;
    ended_at: string | null;
    pruned_at: string | null;
  };
  steps: {
    agent_id: string;
    turn: number;
    position: number;
    run_id: string;
    body: string;
    input_tokens: number;
    output_tokens: number;
    cost_usd: number;
    label: string;
    failed: number;
    started_at: string;
    ended_at: string;
  };
}

export type Database = Kysely<Tables>;
export type Engine = 'sqlite' | 'postgres';
