import type { OpenAPIHono } from '@hono/zod-openapi';
import { z } from 'zod';
import { dismissIncident, undoDismissal } from '../../incident/use-cases/dismiss.ts';
import {
  cancelIncident,
  decideIncident,
  decisionSchema,
  noteIncident,
  noteSchema,
  remarkSchema,
} from '../../incident/use-cases/operate.ts';
import { retryIncident } from '../../incident/use-cases/retry.ts';
import { retrySchema } from '../../incident/use-cases/retry-request.ts';
import { newIncidentSchema, startIncident } from '../../incident/use-cases/start.ts';
import type { Backend } from '../backend.ts';
import { underway } from '../schemas/common.ts';
import { incident } from '../schemas/incident.ts';
import { callerName, withCallerName } from '../security/caller.ts';
import { allowEmptyBody, byId, json, jsonBody, posting } from './openapi.ts';

const one = { params: byId };
const carriedOut = { 202: json(underway, 'The workflow that carries it out.') };

const start = posting(
  '/incidents',
  'Start an incident from a complaint or a ticket',
  { body: jsonBody(newIncidentSchema) },
  { 202: json(underway.extend({ joined: z.boolean() }), "It is stored, or is the ticket's running one.") },
);
const note = posting(
  '/incidents/{id}/notes',
  "Add a note for the incident's agents",
  { ...one, body: jsonBody(noteSchema) },
  { 201: json(incident, 'The incident.') },
);
const cancel = posting(
  '/incidents/{id}/cancel',
  'Stop its investigation or its shipping',
  { ...one, body: json(remarkSchema, 'Who cancels, and why.') },
  carriedOut,
);
const retry = posting(
  '/incidents/{id}/retry',
  'Go on from the step that failed: ship again, or open a new incident with the same case and notes',
  { ...one, body: json(retrySchema, 'Who asks, and what to change.') },
  { 202: json(underway.extend({ kind: z.enum(['shipping', 'investigation']) }), 'The incident that is now at work.') },
);
const dismiss = posting('/incidents/{id}/dismiss', 'Take it off the list of what awaits a person', one, {
  200: json(byId, 'It is off the list.'),
});
const undoDismiss = posting('/incidents/{id}/undo-dismiss', 'Put it back on that list', one, {
  200: json(byId, 'It is on the list.'),
});
const decision = { ...one, body: json(decisionSchema, 'Who decided, on which fix, and why.') };

export function addIncidentActionRoutes(router: OpenAPIHono, backend: Backend): void {
  router.post('/incidents/:id/:verb{cancel|retry|approve|reject}', allowEmptyBody);
  router.openapi(start, async (c) => {
    const { admission, ...run } = await startIncident(backend, c.req.valid('json'));
    return c.json({ ...run, joined: admission === 'joined' }, 202);
  });
  router.openapi(note, async (c) =>
    c.json(await noteIncident(backend, c.req.valid('param').id, withCallerName(c, c.req.valid('json'))), 201),
  );
  router.openapi(cancel, async (c) =>
    c.json(await cancelIncident(backend, c.req.valid('param').id, withCallerName(c, c.req.valid('json'))), 202),
  );
  router.openapi(retry, async (c) =>
    c.json(await retryIncident(backend, c.req.valid('param').id, withCallerName(c, c.req.valid('json'))), 202),
  );
  router.openapi(dismiss, async (c) =>
    c.json(await dismissIncident(backend, c.req.valid('param').id, callerName(c)), 200),
  );
  router.openapi(undoDismiss, async (c) =>
    c.json(await undoDismissal(backend, c.req.valid('param').id, callerName(c)), 200),
  );
  for (const [verb, summary] of [
    ['approve', 'Approve a fix, which ships it'],
    ['reject', 'Reject a fix'],
  ] as const) {
    router.openapi(posting(`/incidents/{id}/${verb}`, summary, decision, carriedOut), async (c) => {
      const ruling = { ...withCallerName(c, c.req.valid('json')), approve: verb === 'approve' };
      return c.json(await decideIncident(backend, c.req.valid('param').id, ruling), 202);
    });
  }
}
