import { OpenAPIHono } from '@hono/zod-openapi';
import { deliveryRoutes } from './api/deliveries.ts';
import { eventRoutes } from './api/events.ts';
import { incidentRoutes } from './api/incidents.ts';
import { ticketRoutes } from './api/tickets.ts';
import type { Backend } from './backend.ts';
import { answerErrors } from './errors.ts';
import { guards } from './security/guards.ts';
import { webhookRoutes } from './webhooks.ts';

export function createApp(backend: Backend, token: string): OpenAPIHono {
  const { log, redact, settings } = backend.services;
  const app = new OpenAPIHono();
  app.onError(answerErrors({ log, redact }));
  app.notFound((c) => c.json({ error: 'There is no such route: check the method and the path.' }, 404));
  app.use(...guards(settings.config.server, token));
  app.get('/healthz', (c) => c.json({ status: 'ok' }));
  app.route('/webhooks', webhookRoutes(backend));
  for (const routes of [ticketRoutes, incidentRoutes, deliveryRoutes, eventRoutes]) app.route('/api', routes(backend));
  return app;
}
