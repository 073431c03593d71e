import type { AgentDefinition } from '../agent.ts';
import type { Project } from '../project.ts';
import type { Reproduction } from '../reproduction.ts';

/** What an eval settles for one of its incidents or reviews. */
export interface BlindRun {
  project: Project;
  model: string | null;
  /** The most that it may spend. */
  dollars: number;
  reproduction: Reproduction | null;
}

/**
 * The project without what could tell of later days. All memory is kept by a project's name, so under a name of its
 * own a run neither reads any nor leaves any.
 */
export function blindProject(project: Project, blind: NonNullable<Project['blind']>): Project {
  return {
    ...project,
    name: `${project.name}-${blind.runId}`,
    blind,
    context: [],
    logs: {},
    databases: {},
    review: { ...project.review, post: false, secondOpinions: [] },
  };
}

/** The wiki and MCP servers know of later days too, and a server may post. Another model would blur whose result it is. */
export function blindRoster(agents: AgentDefinition[]): AgentDefinition[] {
  return agents.map((agent) => ({
    ...agent,
    tools: agent.tools.filter((tool) => tool !== 'read_wiki' && !tool.startsWith('mcp__')),
    mcpServers: {},
    model: 'inherit',
    fallbackModel: null,
  }));
}
