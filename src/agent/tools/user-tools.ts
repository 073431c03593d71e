import type { Grant } from '../../domain/agent.ts';
import { messageOf } from '../../domain/errors.ts';
import type { ToolSpec } from '../../domain/transcript.ts';
import { inlineSchema } from './inline-schema.ts';
import { type ListedTool, qualifiedName, toSpec } from './mcp.ts';
import type { McpPool, UserServer } from './mcp-pool.ts';

export interface UserTool {
  server: UserServer;
  /** What its server calls it. */
  ownName: string;
  spec: ToolSpec;
}

export interface UserTools {
  tools: UserTool[];
  /** Why a server could not be asked, without a full stop. */
  outages: string[];
  /** Why a tool cannot be offered, without a full stop. */
  unusable: string[];
  /** The entries of the grant that matched a tool, or that name a server which is out. */
  accountedFor: string[];
}

/** The tools of the named servers that `grant` holds. A server of which it holds nothing is not even started. */
export async function grantedUserTools(pool: McpPool, grant: Grant, names: string[]): Promise<UserTools> {
  const servers = Object.entries(grant.mcpServers)
    .filter(([name]) => names.includes(name))
    .map(([name, settings]) => ({ name, settings }));
  const found = await Promise.all(servers.map((server) => fromServer(pool, grant, server)));
  const byName = new Map(found.flatMap(({ tools }) => tools).map((tool) => [tool.spec.name, tool]));
  return {
    tools: [...byName.values()].sort((a, b) => (a.spec.name < b.spec.name ? -1 : 1)),
    outages: found.flatMap(({ outages }) => outages),
    unusable: found.flatMap(({ unusable }) => unusable),
    accountedFor: found.flatMap(({ accountedFor }) => accountedFor),
  };
}

/** The granted servers that a tool of this name could belong to. */
export function serversOffering(grant: Grant, toolName: string): string[] {
  return Object.keys(grant.mcpServers).filter((server) => isUnder(server, toolName));
}

function isUnder(server: string, name: string): boolean {
  // A mended name keeps at least this much of its start.
  const mended = `mcp__${server}__`.replace(/[^\w-]/g, '_').slice(0, 55);
  return `${name}__`.startsWith(`mcp__${server}__`) || name.startsWith(mended);
}

function offer(result: UserTools, server: UserServer, tool: ListedTool, name: string): void {
  try {
    // Read-only as far as warroom is concerned: no such tool is told where the workspace is.
    const spec = { ...toSpec(tool, name, true), ownSchema: { type: 'object', ...inlineSchema(tool.inputSchema) } };
    result.tools.push({ server, ownName: tool.name, spec });
  } catch (error) {
    result.unusable.push(
      `The tool "${tool.name}" of the MCP server "${server.name}" is left out (${messageOf(error)})`,
    );
  }
}

async function fromServer(pool: McpPool, grant: Grant, server: UserServer): Promise<UserTools> {
  const entries = grant.tools.filter((entry) => isUnder(server.name, entry));
  const result: UserTools = { tools: [], outages: [], unusable: [], accountedFor: [] };
  if (entries.length === 0) return result;
  const prefix = `mcp__${server.name}`;
  try {
    for (const tool of await pool.tools(server)) {
      const name = qualifiedName(server.name, tool.name);
      const spellings = [prefix, `${prefix}__*`, `${prefix}__${tool.name}`, name];
      const matched = entries.filter((entry) => spellings.includes(entry));
      if (matched.length > 0) offer(result, server, tool, name);
      result.accountedFor.push(...matched);
    }
    return result;
  } catch (error) {
    return { tools: [], outages: [messageOf(error)], unusable: [], accountedFor: entries };
  }
}
