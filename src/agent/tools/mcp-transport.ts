import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { StreamableHTTPClientTransport } from '@modelcontextprotocol/sdk/client/streamableHttp.js';
import type { Transport } from '@modelcontextprotocol/sdk/shared/transport.js';
import { fillVariables } from '../../config/fill-variables.ts';
import type { Env } from '../../config/variables.ts';
import { UsageError } from '../../domain/errors.ts';
import type { McpServerSettings } from '../../domain/mcp-server.ts';

/** The way to a user's server. What a stdio server writes to its standard error goes to `onLog`. */
export function openTransport(settings: McpServerSettings, env: Env, onLog: (text: string) => void): Transport {
  const { command, url } = settings;
  const fill = (text: string): string => fillVariables(text, env);
  const fillAll = (values: Record<string, string>): Record<string, string> =>
    Object.fromEntries(Object.entries(values).map(([name, value]) => [name, fill(value)]));

  if (command !== undefined && url === undefined) {
    // The SDK adds only HOME, LOGNAME, PATH, SHELL, TERM and USER to these variables.
    const child = { command: fill(command), args: settings.args.map(fill), env: fillAll(settings.env) };
    const transport = new StdioClientTransport({ ...child, stderr: 'pipe' });
    transport.stderr?.on('data', (chunk) => onLog(String(chunk)));
    return transport;
  }
  if (url === undefined || command !== undefined) throw new UsageError('it needs exactly one of `command` and `url`');
  const address = fill(url);
  if (!/^https?:\/\//.test(address) || !URL.canParse(address)) throw new UsageError('its `url` is not an HTTP URL');
  return new StreamableHTTPClientTransport(new URL(address), { requestInit: { headers: fillAll(settings.headers) } });
}
