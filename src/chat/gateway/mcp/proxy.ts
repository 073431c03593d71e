import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StreamableHTTPClientTransport } from '@modelcontextprotocol/sdk/client/streamableHttp.js';
import type { FetchLike } from '@modelcontextprotocol/sdk/shared/transport.js';
import { CallToolResultSchema, McpError, type Tool } from '@modelcontextprotocol/sdk/types.js';
import { fetch } from 'undici';
import type { Connection } from '../../../domain/chat/resources.ts';
import { UnavailableError, WarroomError } from '../../../domain/errors.ts';
import { IDENTITY } from '../../../services/identity.ts';
import { noSuchTool, type ToolSet } from '../../../services/mcp-server.ts';
import type { GatewayContext } from '../context.ts';
import { readSecrets } from '../credentials.ts';
import { guardedAgent } from '../guarded-agent.ts';

const LIST = { timeout: 5000 };
const CALL = { timeout: 45_000 };
const MAX_PAGES = 10;

/** What a server that does not speak MCP answered is left out: it would let an account read any URL. */
function explain(error: unknown, platform: string): Error {
  const { cause } = error as Error;
  if (error instanceof WarroomError) return error;
  if (cause instanceof WarroomError) return cause;
  if (error instanceof McpError) return new UnavailableError(`The ${platform} connector failed: ${error.message}`);
  return new UnavailableError(`The ${platform} connector's MCP server is out of reach: check mcpUrl and its token.`);
}

async function withUpstream<T>(
  context: GatewayContext,
  { platform, credentialId }: Connection,
  mcpUrl: string,
  use: (client: Client) => Promise<T>,
): Promise<T> {
  const { token } = await readSecrets(context, credentialId);
  const dispatcher = guardedAgent(context.settings.config.chat.allowPrivate);
  // undici's own Response has all that the transport uses, under other types than the global one.
  const guarded = ((url: string, init: object) => fetch(url, { ...init, dispatcher, redirect: 'error' })) as unknown;
  const transport = new StreamableHTTPClientTransport(new URL(mcpUrl), {
    fetch: guarded as FetchLike,
    requestInit: { headers: token ? { authorization: `Bearer ${token}` } : {} },
  });
  const client = new Client(IDENTITY);
  const deadline = setTimeout(() => void client.close(), LIST.timeout + CALL.timeout);
  try {
    await client.connect(transport, LIST);
    return await use(client);
  } catch (error) {
    throw explain(error, platform);
  } finally {
    await transport.terminateSession().catch(() => {});
    clearTimeout(deadline);
    await client.close();
    await dispatcher.destroy();
  }
}

async function allTools(client: Client): Promise<Tool[]> {
  const tools: Tool[] = [];
  let cursor: string | undefined;
  for (let page = 0; page === 0 || (cursor && page < MAX_PAGES); page++) {
    const listed = await client.listTools({ cursor }, LIST);
    tools.push(...listed.tools);
    cursor = listed.nextCursor;
  }
  return tools;
}

/** An outside connector's own tools, each under a name that starts with its platform. */
export function proxiedTools(context: GatewayContext, connection: Connection, mcpUrl: string): ToolSet {
  const prefix = `${connection.platform}_`;
  const shown = (name: string): string => (name.startsWith(prefix) ? name : prefix + name);
  return {
    has: (name) => name.startsWith(prefix),
    async list(): Promise<Tool[]> {
      const tools = await withUpstream(context, connection, mcpUrl, allTools);
      return tools.map((tool) => ({ ...tool, name: shown(tool.name) }));
    },
    call: (wanted, input) =>
      withUpstream(context, connection, mcpUrl, async (client) => {
        const { name } = (await allTools(client)).find((tool) => shown(tool.name) === wanted) ?? noSuchTool(wanted);
        return CallToolResultSchema.parse(await client.callTool({ name, arguments: input }, undefined, CALL));
      }),
  };
}
