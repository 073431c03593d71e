import type { OpenAPIHono } from '@hono/zod-openapi';
import { z } from 'zod';
import {
  cancelIncident,
  decideIncident,
  dismissIncident,
  noteIncident,
  noteSchema,
  remarkSchema,
} from '../../incident/use-cases/operate.ts';
import { retryIncident } from '../../incident/use-cases/retry.ts';
import { newIncidentSchema, startIncident } from '../../incident/use-cases/start.ts';
import type { Backend } from '../backend.ts';
import { byId, createRouter, FAILURES, json, jsonBody } from './openapi.ts';
import { underway } from './schemas/common.ts';
import { incident } from './schemas/incident.ts';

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
  responses: { 202: json(underway, 'The workflow that carries it out.'), ...FAILURES },
} as const;

const retry = {
  ...cancel,
  path: '/incidents/{id}/retry',
  summary: 'Ship again if only that failed, or else open a new incident with the same request',
  responses: {
    202: json(underway.extend({ kind: z.enum(['shipping', 'investigation']) }), 'The incident that is now at work.'),
    ...FAILURES,
  },
} as const;

const dismiss = {
  ...cancel,
  path: '/incidents/{id}/dismiss',
  summary: 'Take it off the list of what awaits a person',
  responses: { 200: json(byId, 'It is off the list.'), ...FAILURES },
} as const;

const decide = { ...cancel, request: { params: byId, body: json(remarkSchema, 'Who decided, and why.') } } as const;

export function incidentActionRoutes(backend: Backend): OpenAPIHono {
  const router = createRouter();
  router.openapi(start, async (c) => {
    const { admission, ...run } = await startIncident(backend, c.req.valid('json'));
    return c.json({ ...run, joined: admission === 'joined' }, 202);
  });
  router.openapi(note, async (c) =>
    c.json(await noteIncident(backend, c.req.valid('param').id, c.req.valid('json')), 201),
  );
  router.openapi(cancel, async (c) => c.json(await cancelIncident(backend, c.req.valid('param').id), 202));
  router.openapi(retry, async (c) => c.json(await retryIncident(backend, c.req.valid('param').id), 202));
  router.openapi(dismiss, async (c) => c.json(await dismissIncident(backend, c.req.valid('param').id), 200));
  for (const [verb, summary] of [
    ['approve', 'Approve a fix, which ships it'],
    ['reject', 'Reject a fix'],
  ] as const) {
    router.openapi({ ...decide, path: `/incidents/{id}/${verb}`, summary }, async (c) => {
      const ruling = { ...c.req.valid('json'), approve: verb === 'approve' };
      return c.json(await decideIncident(backend, c.req.valid('param').id, ruling), 202);
    });
  }
  return router;
}
