import { type Grant, PROJECT_TOOLS } from '../../domain/agent.ts';
import { messageOf, UsageError } from '../../domain/errors.ts';
import { MAX_TOOL_RESULT_CHARACTERS } from '../../domain/limits.ts';
import type { Project } from '../../domain/project.ts';
import { createRedactor } from '../../domain/redact.ts';
import { excerpt } from '../../domain/text.ts';
import type { ToolCall, ToolResult, ToolSpec } from '../../domain/transcript.ts';
import { unlessAborted } from './abort.ts';
import { notAnObject } from './argument-problems.ts';
import { BuiltinServer } from './builtin-server.ts';
import { editFileTool, readFileTool, writeFileTool } from './file-tools.ts';
import { createGitTools } from './git-tools.ts';
import { listFilesTool } from './list-files.ts';
import { McpPool, type PoolLimits } from './mcp-pool.ts';
import { bound } from './paging.ts';
import { projectTools } from './project-tools.ts';
import { readArtifactTool, readWikiTool } from './reference-tools.ts';
import { runCommandTool } from './run-command.ts';
import { searchTool } from './search.ts';
import { sideBySideTool } from './side-by-side.ts';
import type { Tool, ToolContext } from './tool.ts';
import { grantedUserTools, serversOffering } from './user-tools.ts';

/** Every tool that an agent can have, and the one gate that each call passes. */
export class Toolbox {
  private readonly pool: McpPool;
  private readonly gitTools = createGitTools();
  private readonly builtins = new Map<string, Promise<BuiltinServer>>();

  constructor(
    private readonly env: Record<string, string | undefined>,
    limits?: PoolLimits,
    private readonly redact = createRedactor(env),
  ) {
    this.pool = new McpPool(env, limits);
  }

  /** Ours in a fixed order, then the user's by name, so that providers' prompt caches hold. */
  async list(grant: Grant, project: Project): Promise<{ tools: ToolSpec[]; warnings: string[] }> {
    const ours = (await this.builtin(project)).specs.filter(({ name }) => holds(grant, name));
    const theirs = await grantedUserTools(this.pool, grant, Object.keys(grant.mcpServers));
    const tools = [...ours, ...theirs.tools.map(({ spec }) => spec)];
    // A browser, log or database tool that the project lacks is no mistake: the built-in doctors ask for them everywhere.
    const known = new Set([...PROJECT_TOOLS, ...ours.map(({ name }) => name), ...theirs.accountedFor]);
    const unknown = grant.tools
      .filter((name) => !known.has(name))
      .map((name) => `There is no tool "${name}": correct the agent's \`tools\`, or add its server to \`mcpServers\`.`);
    const outages = theirs.outages.map((outage) => `${outage}: check its entry under \`mcpServers\`.`);
    const unusable = theirs.unusable.map((reason) => `${reason}: update the server, or do without that tool.`);
    return { tools, warnings: [...outages, ...unusable, ...unknown].map(this.redact) };
  }

  /** A failure is a result, for the model to act on. Only an abort throws. */
  async call(grant: Grant, call: ToolCall, context: ToolContext): Promise<ToolResult> {
    context.signal.throwIfAborted();
    const result = await this.dispatch(grant, call, context).catch(
      (error: unknown): ToolResult => ({ text: messageOf(error), isError: true }),
    );
    context.signal.throwIfAborted();
    // Neither database can store a NUL in text.
    const text = this.redact(result.text.replaceAll('\0', '\uFFFD'));
    const shown = await bound(text, context.artifacts).catch(() => excerpt(text, MAX_TOOL_RESULT_CHARACTERS - 100));
    return { ...result, text: shown };
  }

  async close(): Promise<void> {
    const servers = [...this.builtins.values()];
    this.builtins.clear();
    await Promise.all([this.pool.close(), ...servers.map(async (server) => (await server).close())]);
  }

  private async dispatch(grant: Grant, { name, input }: ToolCall, context: ToolContext): Promise<ToolResult> {
    const builtin = await this.builtin(context.project);
    if (holds(grant, name) && builtin.specs.some((spec) => spec.name === name)) {
      return builtin.call(name, asObject(input), { ...context, env: this.env, redact: this.redact });
    }
    const granted = grantedUserTools(this.pool, grant, serversOffering(grant, name));
    const { tools, outages } = await unlessAborted(granted, context.signal);
    const tool = tools.find(({ spec }) => spec.name === name);
    if (tool) return this.pool.call(tool.server, tool.ownName, asObject(input), context.signal);
    if (outages.length > 0) throw new UsageError(`${outages.join('. ')}. Go on without it, and say what you lacked.`);
    const available = (await this.list(grant, context.project)).tools.map((spec) => spec.name);
    if (context.form) available.push(context.form);
    throw new UsageError(`You have no tool named "${name}". Use one of these: ${available.join(', ') || 'none'}.`);
  }

  /** Projects with the same app, logs and databases share a server. */
  private builtin(project: Project): Promise<BuiltinServer> {
    const key = JSON.stringify([project.app, project.logs, project.databases]);
    const server = this.builtins.get(key) ?? BuiltinServer.start(builtinTools(project, this.gitTools));
    this.builtins.set(key, server);
    return server;
  }
}

function builtinTools(project: Project, gitTools = createGitTools()): Tool[] {
  return [
    ...[readFileTool, listFilesTool, searchTool, ...gitTools, readArtifactTool, readWikiTool],
    ...[editFileTool, writeFileTool, runCommandTool, sideBySideTool, ...projectTools(project)],
  ];
}

/** What `Toolbox.list` offers, without starting a server: those of the user's are named as they were granted. */
export function toolNames(grant: Grant, project: Project): string[] {
  const ours = builtinTools(project).flatMap(({ name }) => (holds(grant, name) ? name : []));
  return [...ours, ...grant.tools.filter((name) => name.startsWith('mcp__'))];
}

/** Any result may be cut, so whoever has a tool can page on. */
function holds(grant: Grant, name: string): boolean {
  return grant.tools.includes(name) || (name === readArtifactTool.name && grant.tools.length > 0);
}

function asObject(input: unknown): Record<string, unknown> {
  if (input === null || input === undefined) return {};
  if (typeof input === 'object' && !Array.isArray(input)) return { ...input };
  throw new UsageError(`${notAnObject(input)} Call again with an object that fits the tool's schema.`);
}
