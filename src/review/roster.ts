import { isDeepStrictEqual } from 'node:util';
import { claudeAgentFiles } from '../agent/definitions/claude-agents.ts';
import { projectAgentFiles, rosterWith } from '../agent/definitions/project-files.ts';
import type { Roster } from '../agent/definitions/roster.ts';
import type { AgentDefinition } from '../domain/agent.ts';
import { readsWholeFiles, type Scope } from '../domain/review/review.ts';
import type { Services } from '../services/services.ts';
import type { Mirror } from '../workspace/git/mirror.ts';

/** Takes their servers from the reviewers for whom `why` gives a reason. */
function withoutServers({ agents, warnings }: Roster, why: (agent: AgentDefinition) => string | false): Roster {
  const notes: string[] = [];
  const stripped = agents.map((agent) => {
    const reason = agent.role === 'reviewer' && Object.keys(agent.mcpServers).length > 0 && why(agent);
    if (!reason) return agent;
    notes.push(`${agent.name} gets no MCP server: ${reason}.`);
    return { ...agent, tools: agent.tools.filter((tool) => !tool.startsWith('mcp__')), mcpServers: {} };
  });
  return { agents: stripped, warnings: [...warnings, ...notes] };
}

/** The agents of a review. A server runs outside the sandbox, so neither the change nor a stranger may steer one. */
export async function reviewRoster(
  services: Services<never>,
  mirror: Mirror,
  scope: Pick<Scope, 'kind' | 'base' | 'head' | 'pull'>,
  inlineJson?: string | null,
): Promise<Roster> {
  const commit = scope.base ?? scope.head;
  const unread: string[] = [];
  const { agents, warnings } = await rosterWith(services, {
    projectFiles: await projectAgentFiles(mirror, commit),
    claudeFiles: await claudeAgentFiles(mirror, commit, (warning) => unread.push(warning)),
    inlineJson,
  });
  const roster = { agents, warnings: [...unread, ...warnings] };
  if (scope.pull?.trusted === false) return withoutServers(roster, () => 'the author cannot write to the repository');
  if (scope.base !== null || readsWholeFiles(scope)) return roster;

  // A first commit has no base, so every file of the repository is one that the change brings.
  const own = (await rosterWith(services, { inlineJson })).agents;
  const isOwn = (agent: AgentDefinition): boolean => own.some((other) => isDeepStrictEqual(other, agent));
  return withoutServers(roster, (agent) => !isOwn(agent) && 'its file comes with the change');
}
