import { OpenAPIHono } from '@hono/zod-openapi';
import { deliveryRoutes } from './api/deliveries.ts';
import { incidentRoutes } from './api/incidents.ts';
import { ticketRoutes } from './api/tickets.ts';
import type { Backend } from './backend.ts';
import { limitBody } from './body-limit.ts';
import { answerErrors } from './errors.ts';
import { requireToken } from './token.ts';
import { webhookRoutes } from './webhooks.ts';

const API_BODY_LIMIT_MIB = 1;

export function createApp(backend: Backend, token: string): OpenAPIHono {
  const { log, redact } = backend.services;
  const app = new OpenAPIHono();
  app.onError(answerErrors(log, redact));
  app.notFound((c) => c.json({ error: 'There is no such route: check the method and the path.' }, 404));
  app.get('/healthz', (c) => c.json({ status: 'ok' }));
  app.route('/webhooks', webhookRoutes(backend));
  app.use('/api/*', requireToken(token), limitBody(API_BODY_LIMIT_MIB));
  for (const routes of [ticketRoutes, incidentRoutes, deliveryRoutes]) app.route('/api', routes(backend));
  return app;
}
