import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StreamableHTTPError } from '@modelcontextprotocol/sdk/client/streamableHttp.js';
import { ErrorCode, McpError } from '@modelcontextprotocol/sdk/types.js';
import { z } from 'zod';
import { messageOf, UnavailableError } from '../../domain/errors.ts';
import type { McpServerSettings } from '../../domain/mcp-server.ts';
import type { ToolResult } from '../../domain/transcript.ts';
import { IDENTITY } from '../../services/identity.ts';
import { unlessAborted } from './abort.ts';
import { fromMcpResult, type ListedTool } from './mcp.ts';
import { openTransport } from './mcp-transport.ts';

export interface UserServer {
  name: string;
  settings: McpServerSettings;
}

export interface PoolLimits {
  connectMs: number;
  callMs: number;
}

interface Connection {
  client: Client;
  tools: Promise<ListedTool[]>;
  /** Set once it is of no more use: the time from which another may take its place. */
  expiresAt?: number;
}

const DEFAULT_LIMITS = { connectMs: 30_000, callMs: 120_000 };
// A server that hangs would otherwise cost every turn of every agent the whole time limit.
const REST_AFTER_HANG_MS = 60_000;
const MAX_PAGES = 50;
// The SDK's own `listTools` refuses the whole list over one tool's schema.
const PAGE = z.object({ tools: z.array(z.unknown()), nextCursor: z.string().nullish() });
const NAMED = z.looseObject({ name: z.string() });

/** One connection to each of the user's servers, made on first use and again after it breaks. */
export class McpPool {
  private readonly connections = new Map<string, Connection>();

  constructor(
    private readonly env: Record<string, string | undefined>,
    private readonly limits: PoolLimits = DEFAULT_LIMITS,
  ) {}

  tools(server: UserServer): Promise<ListedTool[]> {
    return this.connection(server).tools;
  }

  async call(
    server: UserServer,
    name: string,
    input: Record<string, unknown>,
    signal: AbortSignal,
  ): Promise<ToolResult> {
    for (let attempt = 1; ; attempt++) {
      const connection = this.connection(server);
      await unlessAborted(connection.tools, signal);
      try {
        const options = { signal, timeout: this.limits.callMs };
        return fromMcpResult(await connection.client.callTool({ name, arguments: input }, undefined, options));
      } catch (error) {
        signal.throwIfAborted();
        if (!(error instanceof McpError)) await this.retire(connection, 0);
        // Any other failed call may have had its effect, so only the model may repeat it.
        if (attempt > 1 || !isForgottenSession(error)) throw this.callFailure(server, error);
      }
    }
  }

  async close(): Promise<void> {
    const open = [...this.connections.values()];
    this.connections.clear();
    await Promise.allSettled(open.map(({ client }) => client.close()));
  }

  private connection(server: UserServer): Connection {
    const key = JSON.stringify(server);
    const known = this.connections.get(key);
    if (known && (known.expiresAt === undefined || known.expiresAt > Date.now())) return known;
    const client = new Client(IDENTITY);
    let log = '';
    const connecting = this.connect(client, server, (text) => {
      log = (log + text).slice(-20_000);
    });
    // One deadline for the whole handshake: the SDK sets none for its notifications.
    const tools = unlessAborted(connecting, AbortSignal.timeout(this.limits.connectMs)).catch(
      async (error: unknown) => {
        await this.retire(connection, isTimeout(error) ? REST_AFTER_HANG_MS : 0);
        throw new UnavailableError(
          `The MCP server "${server.name}" is unavailable (${reason(error)}${lastWords(log)})`,
        );
      },
    );
    const connection: Connection = { client, tools };
    client.onclose = () => {
      connection.expiresAt ??= 0;
    };
    this.connections.set(key, connection);
    return connection;
  }

  private async connect(
    client: Client,
    { settings }: UserServer,
    onLog: (text: string) => void,
  ): Promise<ListedTool[]> {
    await client.connect(openTransport(settings, this.env, onLog));
    const tools: ListedTool[] = [];
    let cursor: string | undefined;
    for (let page = 0; page < MAX_PAGES && (page === 0 || cursor); page++) {
      const listed = await client.request({ method: 'tools/list', params: { cursor } }, PAGE);
      tools.push(...listed.tools.flatMap((tool) => NAMED.safeParse(tool).data ?? []));
      cursor = listed.nextCursor ?? undefined;
    }
    return tools;
  }

  private async retire(connection: Connection, restMs: number): Promise<void> {
    connection.expiresAt = Date.now() + restMs;
    await connection.client.close();
  }

  private callFailure({ name }: UserServer, error: unknown): UnavailableError {
    return new UnavailableError(
      isTimeout(error)
        ? `The MCP server "${name}" gave no answer in ${this.limits.callMs / 1000} s. Ask for less, or do without it.`
        : `The call to the MCP server "${name}" failed (${reason(error)}). Check the arguments and try once more, or do without it.`,
    );
  }
}

function isTimeout(error: unknown): boolean {
  if (error instanceof McpError) return error.code === ErrorCode.RequestTimeout;
  return error instanceof Error && error.name === 'TimeoutError';
}

/** After a restart a server turns the old session away unheard: with 404 by the protocol, and often with 400. */
function isForgottenSession(error: unknown): boolean {
  return error instanceof StreamableHTTPError && (error.code === 404 || error.code === 400);
}

/** `fetch` keeps what went wrong in the cause. */
function reason(error: unknown): string {
  return messageOf(error instanceof Error && error.cause ? error.cause : error);
}

/** A crash ends in a stack trace, so the line that names the error says more than the last. */
function lastWords(log: string): string {
  const lines = log.trim().split('\n');
  const line = lines.findLast((text) => /error\b.*: /i.test(text)) ?? lines.at(-1);
  return line ? `; it said: ${line.trim()}` : '';
}
