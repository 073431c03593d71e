import type { AgentDefinition, AgentOutcome, Limits } from './agent.ts';
import type { Project } from './project.ts';
import type { Comparison, Side } from './side-by-side.ts';
import type { Message, ModelReply, ToolCall, ToolResult, ToolSpec } from './transcript.ts';

export interface StoredSide extends Omit<Side, 'patch'> {
  patchId: string | null;
}

/** All that one run of an agent needs, fixed before its first turn so that every request starts the same. */
export interface Brief {
  id: string;
  /** The incident, review or sweep that it works for. */
  runId: string;
  pass: number;
  definition: AgentDefinition;
  /** A first message that sibling agents share word for word, so that the provider's cache serves them all. */
  preamble?: string;
  orders: string;
  /** Ids of the artifacts that are shown as images with the orders. */
  images?: string[];
  /** The topics of the run's updates that it is told of while it works. */
  follows?: string[];
  /** The `submit_*` tool that ends the run; it is the last of `tools`. */
  form: string;
  tools: ToolSpec[];
  model: string;
  fallbackModel: string | null;
  limits: Limits;
  runLimits: Limits;
  project: Project;
  base: string;
  /** Id of the patch that its workspace starts with, or null for the base itself. */
  workspace: string | null;
  /** What `run_side_by_side` runs on, if the agent has that tool. */
  sides?: StoredSide[];
}

/** The input of the `agent` workflow. */
export interface AgentRef {
  agentId: string;
  name: string;
  hasFallback: boolean;
}

interface Timed {
  turn: number;
  startedAt: string;
  endedAt: string;
}

export interface ModelStep extends Timed {
  kind: 'model';
  /** What the harness said just before this call. */
  notice: string | null;
  /** How many of the operators' notes the agent has been given so far. */
  notesSeen?: number;
  /** How many tool results, from the first on, were sent condensed. */
  condensed?: number;
  reply: ModelReply;
}

export interface ToolStep extends Timed {
  kind: 'tool';
  position: number;
  call: ToolCall;
  result: ToolResult;
  /** Id of the workspace's patch after the call. */
  workspace: string | null;
  /** What a call of `run_side_by_side` ran, as the harness saw it. */
  comparison?: Comparison;
}

export type Step = ModelStep | ToolStep;

export interface PlannedCall {
  position: number;
  name: string;
}

export type TurnResult = { kind: 'calls'; batches: PlannedCall[][] } | { kind: 'stop'; outcome: AgentOutcome };

export function transcriptOf({ preamble, orders }: Pick<Brief, 'preamble' | 'orders'>, steps: Step[]): Message[] {
  const messages = steps.flatMap((step): Message[] => {
    if (step.kind === 'tool') return [{ role: 'tool', call: step.call, result: step.result }];
    const reply: Message = { role: 'assistant', reply: step.reply };
    return step.notice ? [{ role: 'user', text: step.notice }, reply] : [reply];
  });
  const opening = preamble ? [preamble, orders] : [orders];
  return [...opening.map((text): Message => ({ role: 'user', text })), ...messages];
}

export function comparisonsIn(steps: Step[]): Comparison[] {
  return steps.flatMap((step) => (step.kind === 'tool' && step.comparison) || []);
}

/** Groups a turn's calls: neighbours that only read run together, and any other call runs alone, in its order. */
export function batchCalls(calls: ToolCall[], tools: ToolSpec[]): PlannedCall[][] {
  const reads = (name: string): boolean => tools.find((tool) => tool.name === name)?.readOnly ?? true;
  const batches: PlannedCall[][] = [];
  for (const [position, { name }] of calls.entries()) {
    const open = batches.at(-1);
    const call = { position, name: name.slice(0, 64) };
    if (open && reads(name) && reads(calls[position - 1]?.name ?? '')) open.push(call);
    else batches.push([call]);
  }
  return batches;
}
