import { OpenAPIHono } from '@hono/zod-openapi';
import { apiRoutes } from './api/routes.ts';
import type { Backend } from './backend.ts';
import { failureOf } from './errors.ts';
import { answerMcp } from './mcp/answer.ts';
import { createMcpServer } from './mcp/server.ts';
import { monitoringRoutes } from './monitoring.ts';
import { guards } from './security/guards.ts';
import { webhookRoutes } from './webhooks.ts';

export function createApp(backend: Backend, token: string): OpenAPIHono {
  const { services } = backend;
  const app = new OpenAPIHono();
  app.onError((err, c) => {
    const { status, message } = failureOf(services, err, c);
    return c.json({ error: message }, status);
  });
  app.notFound((c) => c.json({ error: 'There is no such route: check the method and the path.' }, 404));
  app.use(...guards(services, token));
  app.route('/', monitoringRoutes(backend));
  app.route('/webhooks', webhookRoutes(backend));
  app.route('/api', apiRoutes(backend));
  const asGiven = ({ repo }: { repo?: string }): string | undefined => repo;
  const host = { ...backend, ready: async (): Promise<void> => {}, repoOf: asGiven, repoToReview: asGiven };
  app.on(['POST', 'GET', 'DELETE'], '/mcp', (c) => answerMcp(c, createMcpServer({ ...host, caller: c.get('caller') })));
  return app;
}
