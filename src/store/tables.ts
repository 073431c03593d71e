import type { Generated, Kysely } from 'kysely';
import type { Role } from '../domain/access.ts';
import type { Attention } from '../domain/attention.ts';
import type { Severity, Verdict } from '../domain/case-file.ts';
import type { ReviewState, ReviewVerdict, TargetKind } from '../domain/review/review.ts';
import type { TicketStatus } from '../domain/ticket.ts';

export type DeliveryState = 'pending' | 'done' | 'failed';

/** Times are ISO 8601 text and bodies are JSON text, which SQLite and PostgreSQL read alike. */
export interface Tables {
  meta: { key: string; value: string };
  named_tokens: { id: string; hash: string; name_key: string; name: string; role: Role; created_at: string };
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
  incident_search: { id: string; text: string };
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
    unpriced_tokens: number;
    label: string;
    failed: number;
    started_at: string;
    ended_at: string;
  };
  deliveries: {
    seq: Generated<number>;
    key: string;
    source: string;
    receipt: string | null;
    lane: string;
    state: DeliveryState;
    attempts: number;
    received_at: string;
    due_at: string;
    result: string | null;
    action: string;
  };
  alert_tickets: { lane: string; body: string };
  files: { key: string; version: number; hash: string | null; modified_at: string; content: string | null };
  queue: { incident_id: string; workflow_id: string; rank: string; running: number };
  reviews: {
    id: string;
    name: string;
    project: string;
    kind: TargetKind;
    title: string;
    series: string;
    head: string;
    workflow_id: string;
    state: ReviewState;
    verdict: ReviewVerdict | null;
    grade: number | null;
    opened_at: string;
    finished_at: string | null;
    body: string;
  };
  evals: { id: string; opened_at: string; finished_at: string | null; body: string };
  eval_runs: { run_id: string; eval_id: string };
  review_commits: { sha: string; review_id: string };
  review_cursors: { series: string; sha: string };
  review_dismissals: { id: string; project: string; at: string; removed_at: string | null; body: string };
  review_misses: {
    project: string;
    path: string;
    culprit: string;
    incident_id: string;
    root_cause: string;
    at: string;
  };
  attempts: {
    run: string;
    incident_id: string;
    project: string;
    ticket: string;
    outcome: TicketStatus;
    note: string;
    at: string;
  };
  tickets: {
    number: Generated<number>;
    project: string;
    key: string;
    status: TicketStatus;
    assigned: number;
    created_at: string;
    body: string;
  };
  ticket_search: { id: number; text: string };
  ticket_labels: { ticket: number; label: string };
  ticket_notes: {
    seq: Generated<number>;
    ticket: number;
    key: string;
    text: string;
    at: string;
    author: string | null;
  };
  ticket_files: { note: number; position: number; name: string; base64: string };
}

export type Database = Kysely<Tables>;
export type Engine = 'sqlite' | 'postgres';
