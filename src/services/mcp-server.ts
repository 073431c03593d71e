import { Server } from '@modelcontextprotocol/sdk/server/index.js';
import {
  CallToolRequestSchema,
  type CallToolResult,
  ListToolsRequestSchema,
  type Tool,
} from '@modelcontextprotocol/sdk/types.js';
import { z } from 'zod';
import { UsageError, WarroomError } from '../domain/errors.ts';
import { truncate } from '../domain/text.ts';
import { IDENTITY } from './identity.ts';
import type { GatewayContext } from '../chat/gateway/context.ts';
import { parseAs } from '../chat/gateway/errors.ts';

type Input = Record<string, unknown>;

/** Some of a server's tools. A call costs nothing of the sets that it is not for. */
export interface ToolSet {
  has(name: string): boolean;
  list(): Promise<Tool[]>;
  call(name: string, input: Input): Promise<CallToolResult>;
}

export interface GatewayTool {
  spec: Tool;
  call(input: Input): Promise<CallToolResult>;
}

export function defineTool<T>(
  { name, description, schema }: { name: string; description: string; schema: z.ZodType<T> },
  run: (input: T) => Promise<object>,
): GatewayTool {
  const { $schema: _, ...inputSchema } = z.toJSONSchema(schema, { io: 'input', unrepresentable: 'any' });
  return {
    spec: { name, description, inputSchema: inputSchema as Tool['inputSchema'] },
    async call(input): Promise<CallToolResult> {
      const result = await run(parseAs(schema, input, `The input of ${name}`));
      return { content: [{ type: 'text', text: JSON.stringify(result) }], structuredContent: { ...result } };
    },
  };
}

export function noSuchTool(name: string): never {
  throw new UsageError(`There is no tool "${truncate(name, 80)}": list the tools again.`);
}

export function fixedTools(tools: GatewayTool[]): ToolSet {
  const find = (name: string): GatewayTool | undefined => tools.find(({ spec }) => spec.name === name);
  return {
    has: (name) => find(name) !== undefined,
    list: async () => tools.map(({ spec }) => spec),
    call: (name, input) => (find(name) ?? noSuchTool(name)).call(input),
  };
}

/** A server for one request. A failure goes back as a result, which a model can read and act on. */
export function toolServer({ log, redact }: GatewayContext, instructions: string, sets: ToolSet[]): Server {
  const server = new Server(IDENTITY, { instructions, capabilities: { tools: {} } });
  const setOf = (name: string): ToolSet | undefined => sets.find((set) => set.has(name));

  async function listOf(set: ToolSet): Promise<Tool[]> {
    try {
      return (await set.list()).filter(({ name }) => setOf(name) === set);
    } catch (err) {
      log.warn({ err }, "A connector's tools are left out of the list.");
      return [];
    }
  }

  server.setRequestHandler(ListToolsRequestSchema, async () => ({
    tools: (await Promise.all(sets.map(listOf))).flat(),
  }));
  server.setRequestHandler(CallToolRequestSchema, async ({ params: { name, arguments: input = {} } }) => {
    try {
      return await (setOf(name) ?? noSuchTool(name)).call(name, input);
    } catch (err) {
      if (!(err instanceof WarroomError)) log.error({ err, name }, 'A chat tool failed.');
      const text = err instanceof WarroomError ? redact(err.message) : "The tool failed: the daemon's log says why.";
      return { content: [{ type: 'text', text }], isError: true };
    }
  });
  return server;
}
