import { Server } from '@modelcontextprotocol/sdk/server/index.js';
import {
  CallToolRequestSchema,
  type CallToolResult,
  ListToolsRequestSchema,
  type Tool as ToolSpec,
} from '@modelcontextprotocol/sdk/types.js';
import { UsageError, WarroomError } from '../domain/errors.ts';
import { parseAs } from '../domain/request-fields.ts';
import { truncate } from '../domain/text.ts';
import { IDENTITY } from './identity.ts';
import type { Services } from './services.ts';
import { inputSchemaOf, type Tool } from './tool.ts';

/** Some of a server's tools. A call costs nothing of the sets that it is not for. */
export interface ToolSet {
  has(name: string): boolean;
  list(): Promise<ToolSpec[]>;
  call(name: string, input: Record<string, unknown>, signal: AbortSignal): Promise<CallToolResult>;
}

function specOf({ name, description, input, readOnly }: Tool<never, object>): ToolSpec {
  const annotations = readOnly === undefined ? undefined : { readOnlyHint: readOnly, destructiveHint: false };
  return { name, description, inputSchema: inputSchemaOf(input) as ToolSpec['inputSchema'], annotations };
}

export function noSuchTool(name: string): never {
  throw new UsageError(`There is no tool "${truncate(name, 80)}": list the tools again.`);
}

/** Tools that answer with JSON. Each is given `context`, and the signal that says that its caller has left. */
export function fixedTools<Context>(
  tools: Tool<Context & { signal: AbortSignal }, object>[],
  context: Context,
): ToolSet {
  return {
    has: (name) => tools.some((tool) => tool.name === name),
    list: async () => tools.map(specOf),
    async call(name, input, signal): Promise<CallToolResult> {
      const tool = tools.find((tool) => tool.name === name) ?? noSuchTool(name);
      const result = await tool.run(parseAs(tool.input, input, `The input of ${name}`), { ...context, signal });
      return { content: [{ type: 'text', text: JSON.stringify(result) }], structuredContent: { ...result } };
    },
  };
}

/** A failure goes back as a result, which a model can read and act on. */
export function toolServer(
  { log, redact }: Pick<Services, 'log' | 'redact'>,
  instructions: string,
  sets: ToolSet[],
): Server {
  const server = new Server(IDENTITY, { instructions, capabilities: { tools: {} } });
  const setOf = (name: string): ToolSet | undefined => sets.find((set) => set.has(name));

  async function listOf(set: ToolSet): Promise<ToolSpec[]> {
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
  server.setRequestHandler(CallToolRequestSchema, async ({ params: { name, arguments: input = {} } }, { signal }) => {
    try {
      return await (setOf(name) ?? noSuchTool(name)).call(name, input, signal);
    } catch (err) {
      if (!(err instanceof WarroomError)) log.error({ err, name }, 'A tool failed.');
      const text = err instanceof WarroomError ? redact(err.message) : "The tool failed: the daemon's log says why.";
      return { content: [{ type: 'text', text }], isError: true };
    }
  });
  return server;
}
