import { randomUUID } from 'node:crypto';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { InMemoryTransport } from '@modelcontextprotocol/sdk/inMemory.js';
import { McpServer } from '@modelcontextprotocol/sdk/server/mcp.js';
import type { CallToolResult } from '@modelcontextprotocol/sdk/types.js';
import { UsageError } from '../../domain/errors.ts';
import type { ToolResult, ToolSpec } from '../../domain/transcript.ts';
import { IDENTITY } from '../../services/identity.ts';
import { argumentProblems } from './argument-problems.ts';
import { fromMcpResult, toMcpResult, toSpec } from './mcp.ts';
import type { CallContext, Tool } from './tool.ts';

// The longest that a timer can wait. Each of our tools has a time limit of its own.
const NO_TIMEOUT = 2 ** 31 - 1;

/** Our own tools as an MCP server in this process. One connection serves every agent; a call's context goes by key. */
export class BuiltinServer {
  specs: ToolSpec[] = [];
  private readonly client = new Client(IDENTITY);
  private readonly contexts = new Map<unknown, CallContext>();

  private constructor(private readonly tools: Tool[]) {}

  static async start(tools: Tool[]): Promise<BuiltinServer> {
    const builtin = new BuiltinServer(tools);
    const server = new McpServer(IDENTITY);
    for (const tool of tools) {
      const { name, description, input: inputSchema, readOnly: readOnlyHint } = tool;
      server.registerTool(name, { description, inputSchema, annotations: { readOnlyHint } }, (input, { _meta }) =>
        builtin.serve(tool, input, _meta?.context),
      );
    }
    const [near, far] = InMemoryTransport.createLinkedPair();
    await Promise.all([server.connect(far), builtin.client.connect(near)]);
    const listed = await builtin.client.listTools();
    builtin.specs = listed.tools.map((tool) => toSpec(tool, tool.name, tool.annotations?.readOnlyHint === true));
    return builtin;
  }

  /** An abort reaches the tool through its context, so the call returns only once its processes are gone. */
  async call(name: string, input: Record<string, unknown>, context: CallContext): Promise<ToolResult> {
    const request = { name, arguments: this.checked(name, input), _meta: { context: randomUUID() } };
    this.contexts.set(request._meta.context, context);
    try {
      return fromMcpResult(await this.client.callTool(request, undefined, { timeout: NO_TIMEOUT }));
    } finally {
      this.contexts.delete(request._meta.context);
    }
  }

  close(): Promise<void> {
    return this.client.close();
  }

  private async serve(tool: Tool, input: Record<string, unknown>, key: unknown): Promise<CallToolResult> {
    const context = this.contexts.get(key);
    if (!context) throw new Error(`${tool.name} was called without passing the gate.`);
    const result = await tool.run(input, context);
    return toMcpResult(typeof result === 'string' ? { text: result, isError: false } : result);
  }

  /** The server checks too, but its refusal does not tell a model what the tool takes. */
  private checked(name: string, input: Record<string, unknown>): Record<string, unknown> {
    // Some models send null for every parameter that they mean to leave out.
    const given = Object.fromEntries(Object.entries(input).filter(([, value]) => value !== null));
    const schema = this.tools.find((tool) => tool.name === name)?.input;
    const error = schema?.safeParse(given).error;
    if (!schema || !error) return given;
    const parameters = Object.keys(schema.shape).join(', ');
    const problems = argumentProblems(error, given).join('\n');
    throw new UsageError(`${problems}\nCorrect this and call again. ${name} takes: ${parameters}.`);
  }
}
