import type { Project } from '../../domain/project.ts';
import type { Check, Comparison } from '../../domain/side-by-side.ts';
import type { ToolResult } from '../../domain/transcript.ts';
import type { Tool as ServedTool } from '../../services/tool.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';
import type { Workspace } from '../../workspace/workspace.ts';

export interface Artifacts {
  save(text: string): Promise<string>;
  read(id: string): Promise<string | null>;
}

export interface ToolContext {
  project: Project;
  mirror: Mirror;
  /** The commit under investigation. The git tools see it and its ancestors, and nothing else. */
  base: string;
  /** The name of the agent's `submit_*` tool. */
  form?: string;
  /** The agent's own workspace, made on first use. */
  workspace(): Promise<Workspace>;
  /** Runs a check on each of the agent's sides, if it has any. */
  compare?(check: Check): Promise<Comparison>;
  wikiDir(): Promise<string>;
  artifacts: Artifacts;
  signal: AbortSignal;
}

export interface CallContext extends ToolContext {
  env: Record<string, string | undefined>;
  /** The gate redacts every result. A tool that cuts text redacts it first, since half a secret has no shape. */
  redact(text: string): string;
}

export type Tool = ServedTool<CallContext, string | ToolResult>;
