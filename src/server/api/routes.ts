import { OpenAPIHono } from '@hono/zod-openapi';
import type { MiddlewareHandler } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { UsageError } from '../../domain/errors.ts';
import { IDENTITY } from '../../services/identity.ts';
import type { Backend } from '../backend.ts';
import { agentRoutes } from './agents.ts';
import { eventRoutes } from './events.ts';
import { incidentActionRoutes } from './incident-actions.ts';
import { incidentRoutes } from './incidents.ts';
import { overviewRoutes } from './overview.ts';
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

/** The validators refuse these too, but without saying what to do. */
const requireJson: MiddlewareHandler = async (c, next) => {
  const body = await c.req.text();
  if (body === '') return next();
  if (!/^application\/([\w.-]+\+)?json\b/i.test(c.req.header('content-type') ?? '')) {
    throw new HTTPException(415, { message: 'The API takes JSON: send it with "Content-Type: application/json".' });
  }
  try {
    JSON.parse(body);
  } catch {
    throw new UsageError('The body is not valid JSON: check its quotes, commas and brackets.');
  }
  return next();
};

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
