import type { McpServerSettings } from './mcp-server.ts';

export interface Limits {
  turns: number;
  tokens: number;
  dollars: number;
  minutes: number;
}

/** What an agent is for. Only doctors are dispatched to investigate, and only reviewers to review. */
export type AgentRole = 'coordinator' | 'doctor' | 'validator' | 'reviewer' | 'other';

export interface AgentDefinition {
  name: string;
  description: string;
  role: AgentRole;
  /** The system prompt, with the agent's skills appended. */
  prompt: string;
  /** Our tools by name, and `mcp__SERVER__TOOL` or `mcp__SERVER` for a user's. */
  tools: string[];
  /** The user's servers that this agent may reach. */
  mcpServers: Record<string, McpServerSettings>;
  /** `provider/id`, or `sonnet`, `opus`, `haiku` or `inherit`. */
  model: string;
  fallbackModel: string | null;
  limits: Partial<Limits>;
  /** For a reviewer: globs of the files that call for it. */
  paths?: string[];
}

export const READ_TOOLS = [
  'read_file',
  'list_files',
  'search',
  'git_log',
  'git_show',
  'git_blame',
  'read_artifact',
  'read_wiki',
] as const;
export const WORKSPACE_TOOLS = ['edit_file', 'write_file', 'run_command'] as const;
export const PROJECT_TOOLS = ['browse', 'query_logs', 'query_database'] as const;
/** Offered only for a task that has versions of the code to compare, and only with a sandbox. */
export const SIDE_BY_SIDE_TOOL = 'run_side_by_side';

/** How an agent's run ended. Only `submitted` carries an opinion; the rest are facts about the machinery. */
export interface AgentOutcome {
  kind: 'submitted' | 'timed-out' | 'over-budget' | 'stuck' | 'model-unavailable' | 'failed';
  detail: string;
}

/** What one agent may use. */
export type Grant = Pick<AgentDefinition, 'tools' | 'mcpServers'>;
