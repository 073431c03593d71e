import type { OpenAPIHono } from '@hono/zod-openapi';
import { z } from 'zod';
import type { Backend } from '../backend.ts';
import {
  incidentQuerySchema,
  listIncidents,
  newIncidentSchema,
  noteIncident,
  noteSchema,
  openIncident,
  remarkSchema,
  ruleOnIncident,
  showIncident,
  stopIncident,
} from '../operations/incidents.ts';
import { byId, createRouter, FAILURES, json, jsonBody } from './openapi.ts';

const text = z.string().nullable();

const incident = z
  .object({
    id: z.string(),
    slug: z.string(),
    title: z.string(),
    project: z.string(),
    ticket: text,
    openedAt: z.string(),
    finishedAt: text,
    severity: text,
    verdict: text,
    confidence: text,
    condition: text,
    rootCause: text,
    awaitsApproval: z.boolean(),
    cancelled: z.boolean(),
    fix: z.object({ base: z.string(), tree: z.string(), diff: z.string() }).nullable(),
    proof: z.object({ outcome: z.string(), summary: z.string() }).nullable(),
    ship: z.object({ outcome: z.string(), url: text, branch: text, reason: text }).nullable(),
    error: text,
  })
  .meta({ id: 'Incident', description: 'These and the other keys of `warroom incidents show --json`.' });

const underway = z.object({ id: z.string(), workflowId: z.string() });
const accepted = { 202: json(underway, 'The workflow that carries it out.'), ...FAILURES };

const list = {
  method: 'get',
  path: '/incidents',
  summary: 'List incidents, newest first',
  request: { query: incidentQuerySchema },
  responses: {
    200: json(z.object({ incidents: z.array(incident.pick({ id: true, title: true })), next: text }), 'A page.'),
    ...FAILURES,
  },
} as const;

const show = {
  method: 'get',
  path: '/incidents/{id}',
  summary: 'Show an incident',
  request: { params: byId },
  responses: { 200: json(incident, 'The incident.'), ...FAILURES },
} as const;

const start = {
  method: 'post',
  path: '/incidents',
  summary: 'Start an incident from a complaint or a ticket',
  request: { body: jsonBody(newIncidentSchema) },
  responses: {
    202: json(underway.extend({ joined: z.boolean() }), "It is stored, or is the ticket's running one."),
    ...FAILURES,
  },
} as const;

const note = {
  method: 'post',
  path: '/incidents/{id}/notes',
  summary: "Add a note for the incident's agents",
  request: { params: byId, body: jsonBody(noteSchema) },
  responses: { 201: json(incident, 'The incident.'), ...FAILURES },
} as const;

const cancel = {
  method: 'post',
  path: '/incidents/{id}/cancel',
  summary: 'Cancel a running incident',
  request: { params: byId },
  responses: accepted,
} as const;

const decide = {
  method: 'post',
  request: { params: byId, body: json(remarkSchema, 'Who decided, and why.') },
  responses: accepted,
} as const;

export function incidentRoutes(backend: Backend): OpenAPIHono {
  const router = createRouter();
  router.openapi(list, async (c) => c.json(await listIncidents(backend, c.req.valid('query')), 200));
  router.openapi(show, async (c) => c.json(await showIncident(backend, c.req.valid('param').id), 200));
  router.openapi(start, async (c) => c.json(await openIncident(backend, c.req.valid('json')), 202));
  router.openapi(note, async (c) =>
    c.json(await noteIncident(backend, c.req.valid('param').id, c.req.valid('json')), 201),
  );
  router.openapi(cancel, async (c) => c.json(await stopIncident(backend, c.req.valid('param').id), 202));
  for (const [verb, summary] of [
    ['approve', 'Approve a fix, which ships it'],
    ['reject', 'Reject a fix'],
  ] as const) {
    router.openapi({ ...decide, path: `/incidents/{id}/${verb}`, summary }, async (c) => {
      const ruling = { ...c.req.valid('json'), approve: verb === 'approve' };
      return c.json(await ruleOnIncident(backend, c.req.valid('param').id, ruling), 202);
    });
  }
  return router;
}
