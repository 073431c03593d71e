import { OpenAPIHono } from '@hono/zod-openapi';
import { IDENTITY } from '../../services/identity.ts';
import type { Backend } from '../backend.ts';
import { agentRoutes } from './agents.ts';
import { eventRoutes } from './events.ts';
import { incidentActionRoutes } from './incident-actions.ts';
import { incidentRoutes } from './incidents.ts';
import { overviewRoutes } from './overview.ts';
import { requireJson } from './require-json.ts';
import { reviewRoutes } from './reviews.ts';
import { ticketRoutes } from './tickets.ts';
import { wikiRoutes } from './wiki.ts';

const ROUTES = [
  overviewRoutes,
  incidentRoutes,
  incidentActionRoutes,
  reviewRoutes,
  eventRoutes,
  agentRoutes,
  ticketRoutes,
  wikiRoutes,
];

/** All that is under `/api`, with the document that describes it. */
export function apiRoutes(backend: Backend): OpenAPIHono {
  const api = new OpenAPIHono();
  api.post('*', requireJson);
  for (const routes of ROUTES) api.route('/', routes(backend));
  api.openAPIRegistry.registerComponent('securitySchemes', 'token', { type: 'http', scheme: 'bearer' });
  api.doc31('/openapi.json', {
    openapi: '3.1.0',
    info: { title: IDENTITY.name, version: IDENTITY.version },
    servers: [{ url: '/api' }],
    security: [{ token: [] }],
  });
  return api;
}
