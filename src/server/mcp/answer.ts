import type { Server } from '@modelcontextprotocol/sdk/server/index.js';
import { WebStandardStreamableHTTPServerTransport } from '@modelcontextprotocol/sdk/server/webStandardStreamableHttp.js';
import type { Context } from 'hono';
import { readJson } from '../body-limit.ts';

/** Answers one request over Streamable HTTP. There are no sessions: all is in the store, and outlives a restart. */
export async function answerMcp(c: Context, server: Server): Promise<Response> {
  if (c.req.method !== 'POST') {
    return c.json({ error: 'This MCP server opens no stream and keeps no session: use POST.' }, 405, { allow: 'POST' });
  }
  const parsedBody = await readJson(c);
  const transport = new WebStandardStreamableHTTPServerTransport({ enableJsonResponse: true });
  await server.connect(transport);
  return transport.handleRequest(c.req.raw, { parsedBody }).finally(() => server.close());
}
