import { Hono } from 'hono';
import type { Backend } from '../backend.ts';

/** Streamable HTTP without sessions: each request gets a server of its own, so a restart loses nothing. */
export function mcpRoutes(backend: Backend): Hono {
  return new Hono()
    .post('/', async (c) => {
      const [{ WebStandardStreamableHTTPServerTransport: Transport }, { createMcpServer }] = await Promise.all([
        import('@modelcontextprotocol/sdk/server/webStandardStreamableHttp.js'),
        import('./server.ts'),
      ]);
      const asGiven = ({ repo }: { repo?: string }): string | undefined => repo;
      const server = createMcpServer({ ...backend, ready: async () => {}, repoOf: asGiven, repoToReview: asGiven });
      const transport = new Transport({ enableJsonResponse: true });
      await server.connect(transport);
      return transport.handleRequest(c.req.raw).finally(() => server.close());
    })
    .all('/', (c) =>
      c.json({ error: 'This MCP server keeps no sessions or streams: use POST.' }, 405, { allow: 'POST' }),
    );
}
