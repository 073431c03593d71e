import { closest } from '../../config/did-you-mean.ts';
import {
  type AgentDefinition,
  PROJECT_TOOLS,
  READ_TOOLS,
  SIDE_BY_SIDE_TOOL,
  WORKSPACE_TOOLS,
} from '../../domain/agent.ts';
import type { AgentFields } from './agent-fields.ts';
import type { Servers } from './agent-servers.ts';
import type { Warn } from './layers.ts';

export type Grants = Pick<AgentDefinition, 'tools' | 'mcpServers'>;

export const DEFAULT_GRANTS: Grants = { tools: [...READ_TOOLS, ...WORKSPACE_TOOLS], mcpServers: {} };

const OURS: string[] = [...DEFAULT_GRANTS.tools, ...PROJECT_TOOLS, SIDE_BY_SIDE_TOOL];

// The first is the counterpart. The rest come with it, since in Claude Code that tool does their job too.
const CLAUDE_TOOLS = new Map([
  ['Read', ['read_file', 'read_artifact', 'read_wiki']],
  ['Grep', ['search']],
  ['Glob', ['list_files']],
  ['LS', ['list_files']],
  ['Bash', ['run_command', 'git_log', 'git_show', 'git_blame']],
  ['Edit', ['edit_file']],
  ['MultiEdit', ['edit_file']],
  ['Write', ['write_file']],
]);

/**
 * What an agent may call. `own` are the servers that its file lists.
 * A restriction that cannot be kept exactly takes away more, never less.
 */
export function grantTools(
  { tools: listed, disallowedTools }: Pick<AgentFields, 'tools' | 'disallowedTools'>,
  inherited: Grants,
  servers: { own: Servers; configured: Servers },
  warn: Warn,
): Grants {
  const reachable = { ...servers.configured, ...inherited.mcpServers, ...servers.own };
  const named = listed?.flatMap((name) => allow(name, reachable, warn)) ?? inherited.tools;
  const whole = Object.keys(servers.own)
    .map((server) => `mcp__${server}`)
    .filter((server) => !named.some((tool) => covers(server, tool)));
  const denied = disallowedTools.flatMap((name) => deny(name, warn));
  const tools = [...new Set([...named, ...whole])].filter((tool) => {
    const part = denied.find((name) => name !== tool && covers(tool, name));
    if (part) warn(`\`${part}\` cannot be taken out of \`${tool}\`, so all of it is left out: list the tools to keep.`);
    return !part && !denied.some((name) => covers(name, tool));
  });
  const used = Object.entries(reachable).filter(([server]) => tools.some((tool) => covers(`mcp__${server}`, tool)));
  return { tools, mcpServers: Object.fromEntries(used) };
}

function covers(grant: string, tool: string): boolean {
  return tool === grant || tool.startsWith(`${grant}__`);
}

function allow(name: string, reachable: Servers, warn: Warn): string[] {
  if (name === '*') return DEFAULT_GRANTS.tools;
  const tools = translate(name);
  if (/^(Task|Agent)(\(|$)/.test(name)) warn(`\`${name}\` is left out: agents cannot start agents.`);
  else if (name.includes('(')) warn(`\`${name}\` is left out: patterns are not supported, so name the whole tool.`);
  else if (tools.length === 0) warn(unknownTool(name));
  else if (name.startsWith('mcp__') && !Object.keys(reachable).some((server) => covers(`mcp__${server}`, name))) {
    warn(`\`${name}\` is left out: add its server under \`mcpServers\` in warroom.yaml.`);
  } else return tools;
  return [];
}

function deny(name: string, warn: Warn): string[] {
  const bare = name.replace(/\(.*/s, '');
  const tools = translate(bare).slice(0, 1);
  if (tools.length === 0 && !/^(Task|Agent)$/.test(bare)) warn(unknownTool(name));
  if (tools.length > 0 && bare !== name) warn(`\`${name}\` disallows all of ${bare}: patterns are not supported.`);
  return tools.includes('run_command') ? [...tools, SIDE_BY_SIDE_TOOL] : tools;
}

function translate(name: string): string[] {
  if (name.startsWith('mcp__')) return [name.replace(/__\*$/, '')];
  return OURS.includes(name) ? [name] : (CLAUDE_TOOLS.get(name) ?? []);
}

function unknownTool(name: string): string {
  const guess = closest(name, [...OURS, ...CLAUDE_TOOLS.keys()]);
  return `\`${name}\` is not a known tool and is ignored${guess ? `: did you mean \`${guess}\`?` : '.'}`;
}
