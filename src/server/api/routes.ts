import type { OpenAPIHono } from '@hono/zod-openapi';
import type { MiddlewareHandler } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { UsageError } from '../../domain/errors.ts';
import { parseJson } from '../../domain/text.ts';
import { IDENTITY } from '../../services/identity.ts';
import type { Backend } from '../backend.ts';
import { showOverview } from '../queries/overview.ts';
import { overview } from '../schemas/overview.ts';
import { addAgentRoutes } from './agents.ts';
import { addEventRoutes } from './events.ts';
import { addIncidentActionRoutes } from './incident-actions.ts';
import { addIncidentRoutes } from './incidents.ts';
import { createRouter, reading, serveDocument } from './openapi.ts';
import { addReviewRoutes } from './reviews.ts';
import { addTicketRoutes } from './tickets.ts';
import { addWikiRoutes } from './wiki.ts';

const overviewRoute = reading(
  '/overview',
  'Show what awaits a person, what runs, what is next and the last 30 days',
  {},
  overview,
);

/** The validators refuse these too, but without saying what to do. */
const requireJson: MiddlewareHandler = async (c, next) => {
  const body = await c.req.text();
  if (body === '') return next();
  if (!/^application\/([\w.-]+\+)?json\b/i.test(c.req.header('content-type') ?? '')) {
    throw new HTTPException(415, { message: 'The API takes JSON: send it with "Content-Type: application/json".' });
  }
  if (parseJson(body) !== undefined) return next();
  throw new UsageError('The body is not valid JSON: check its quotes, commas and brackets.');
};

/** All that is under `/api`, with the document that describes it. */
export function apiRoutes(backend: Backend): OpenAPIHono {
  const api = createRouter();
  api.post('*', requireJson);
  api.openapi(overviewRoute, async (c) => c.json(await showOverview(backend), 200));
  addIncidentRoutes(api, backend);
  addIncidentActionRoutes(api, backend);
  addReviewRoutes(api, backend);
  addEventRoutes(api, backend);
  addAgentRoutes(api, backend);
  addTicketRoutes(api, backend);
  addWikiRoutes(api, backend);
  serveDocument(api, IDENTITY.name, '/api');
  return api;
}
