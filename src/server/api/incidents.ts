import type { OpenAPIHono } from '@hono/zod-openapi';
import { z } from 'zod';
import { locateFiles, locateSchema } from '../../incident/use-cases/locate.ts';
import { incidentQuerySchema, listIncidents, showIncident } from '../../incident/use-cases/show.ts';
import type { Backend } from '../backend.ts';
import { showDocument, showEvidence, showScreenshot } from '../queries/evidence.ts';
import { next } from '../schemas/common.ts';
import { evidence, incident, incidentRow, suspect } from '../schemas/incident.ts';
import { byId, imageRoute, json, jsonBody, posting, reading, sendImage } from './openapi.ts';
import { wikiPage } from './wiki.ts';

const one = { params: byId };
const page = z.object({ incidents: z.array(incidentRow), next });

const list = reading('/incidents', 'List incidents, newest first', { query: incidentQuerySchema }, page);
const show = reading('/incidents/{id}', 'Show an incident', one, incident);
const evidenceRoute = reading(
  '/incidents/{id}/evidence',
  'Show its bisection, its proof and its findings',
  one,
  evidence,
);
const document = reading('/incidents/{id}/document', 'Read its document', one, wikiPage);
const screenshot = imageRoute('/incidents/{id}/screenshots/{moment}', 'Get the page before or after the fix', {
  params: byId.extend({ moment: z.enum(['before', 'after']) }),
});

const locate = posting(
  '/locate',
  'Rank the files most likely at fault for a report',
  { body: jsonBody(locateSchema) },
  { 200: json(z.object({ files: z.array(suspect) }), 'Best first.') },
);

export function addIncidentRoutes(router: OpenAPIHono, backend: Backend): void {
  router.openapi(list, async (c) => c.json(await listIncidents(backend, c.req.valid('query')), 200));
  router.openapi(show, async (c) => c.json(await showIncident(backend, c.req.valid('param').id), 200));
  router.openapi(evidenceRoute, async (c) => c.json(await showEvidence(backend, c.req.valid('param').id), 200));
  router.openapi(document, async (c) => c.json(await showDocument(backend, c.req.valid('param').id), 200));
  router.openapi(screenshot, async (c) => {
    const { id, moment } = c.req.valid('param');
    return sendImage(c, await showScreenshot(backend, id, moment));
  });
  router.openapi(locate, async (c) => c.json(await locateFiles(backend, c.req.valid('json')), 200));
}
