// What an agent is given for its work, whatever its file grants. Briefings and the Agents pages both ask here.
import { type AgentDefinition, READ_TOOLS, SIDE_BY_SIDE_TOOL } from '../../domain/agent.ts';

export interface Duty {
  /** What it works on. In an incident it is told of earlier ones, and in a review of what reviews have missed. */
  work: 'incident' | 'review' | 'sweep';
  /** Whether it is shown versions of the code, without which `run_side_by_side` has nothing to run. */
  compares: boolean;
  limit(agent: AgentDefinition): AgentDefinition;
}

const JUDGES_TOOLS: string[] = [...READ_TOOLS, SIDE_BY_SIDE_TOOL];

const asGranted = (agent: AgentDefinition): AgentDefinition => agent;

/** An agent that is shown code or tickets that nobody has vetted only reads. */
function readOnly(agent: AgentDefinition): AgentDefinition {
  return { ...agent, tools: READ_TOOLS.filter((tool) => agent.tools.includes(tool)), mcpServers: {} };
}

/** The same, but one that may run commands keeps the tool that runs them in throwaway copies. */
function readAndCompare(agent: AgentDefinition): AgentDefinition {
  const reader = readOnly(agent);
  const runs = agent.tools.some((tool) => tool === 'run_command' || tool === SIDE_BY_SIDE_TOOL);
  return runs ? { ...reader, tools: [...reader.tools, SIDE_BY_SIDE_TOOL] } : reader;
}

function asReviewer(agent: AgentDefinition): AgentDefinition {
  const own = agent.tools.filter((tool) => tool.startsWith('mcp__'));
  return { ...agent, tools: [...readAndCompare(agent).tools, ...own] };
}

/** The judge cannot change what it judges. */
function asJudge(agent: AgentDefinition): AgentDefinition {
  return { ...agent, tools: agent.tools.filter((tool) => /^(mcp__|query_)/.test(tool) || JUDGES_TOOLS.includes(tool)) };
}

const BY_NAME = new Map<string, Duty>([
  ['coordinator', { work: 'incident', compares: false, limit: asGranted }],
  ['validator', { work: 'incident', compares: true, limit: asJudge }],
  ['review-validator', { work: 'review', compares: true, limit: readAndCompare }],
  ['fixer', { work: 'review', compares: false, limit: asGranted }],
  ['review-fix-validator', { work: 'review', compares: false, limit: readOnly }],
  ['backlog-triager', { work: 'sweep', compares: false, limit: readOnly }],
]);

const BY_ROLE = new Map<string, Duty>([
  ['doctor', { work: 'incident', compares: false, limit: asGranted }],
  ['reviewer', { work: 'review', compares: true, limit: asReviewer }],
]);

/** Null for an agent that nothing ever calls on. */
export function dutyOf({ name, role }: AgentDefinition): Duty | null {
  return BY_NAME.get(name) ?? BY_ROLE.get(role) ?? null;
}

/** The agent with only the tools that its duty allows. */
export function onDuty(agent: AgentDefinition): AgentDefinition {
  return (dutyOf(agent)?.limit ?? readOnly)(agent);
}
