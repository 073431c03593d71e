import { didYouMean } from '../../config/did-you-mean.ts';
import { EXPLAINED, firstProblem } from '../../config/explain-issue.ts';
import { UsageError } from '../../domain/errors.ts';
import { type McpServerSettings, mcpServerSchema } from '../../domain/mcp-server.ts';
import { isRecord } from '../../text/is-record.ts';
import type { AgentFields } from './agent-fields.ts';
import type { AgentSource, Warn } from './layers.ts';

export type Servers = Record<string, McpServerSettings>;

/** The servers that an agent's `mcpServers` names or defines. */
export function readServers(
  entries: AgentFields['mcpServers'],
  { origin, trusted }: AgentSource,
  configured: Servers,
  warn: Warn,
): Servers {
  const servers = new Map<string, McpServerSettings>();
  for (const entry of entries) {
    if (typeof entry === 'string') {
      const server = Object.hasOwn(configured, entry) ? configured[entry] : undefined;
      if (server) servers.set(entry, server);
      else
        warn(
          `${origin}: the MCP server \`${entry}\` is not in the config and is left out: ${remedy(entry, configured)}`,
        );
      continue;
    }
    for (const [name, definition] of Object.entries(entry)) {
      // A server runs outside the sandbox with the worker's secrets in reach.
      if (trusted) servers.set(name, parseServer(definition, `${origin}: in the MCP server \`${name}\`,`));
      else
        warn(
          `${origin}: a repository may not define the MCP server \`${name}\`: define it in the config and name it here.`,
        );
    }
  }
  return Object.fromEntries(servers);
}

function remedy(name: string, configured: Servers): string {
  const known = Object.keys(configured);
  return known.length > 0 ? didYouMean(name, known) : 'add it under `mcpServers` in warroom.yaml.';
}

function parseServer(definition: unknown, where: string): McpServerSettings {
  // Claude Code states the transport in `type`; here it follows from `command` or `url`.
  const { type: _transport, ...settings } = isRecord(definition) ? definition : {};
  const parsed = mcpServerSchema.safeParse(settings, EXPLAINED);
  if (!parsed.success) throw new UsageError(`${where} ${firstProblem(parsed.error).sentence}`);
  if (!parsed.data.command === !parsed.data.url) throw new UsageError(`${where} give either \`command\` or \`url\`.`);
  return parsed.data;
}
