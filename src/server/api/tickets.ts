import type { OpenAPIHono } from '@hono/zod-openapi';
import { z } from 'zod';
import { TICKET_KINDS, TICKET_PRIORITIES } from '../../domain/ticket.ts';
import type { Backend } from '../backend.ts';
import {
  createTicket,
  labelChangeSchema,
  labelTicket,
  listTickets,
  newTicketSchema,
  showTicket,
  ticketQuerySchema,
} from '../../intake/tickets/use-cases.ts';
import { byId, createRouter, FAILURES, json, jsonBody } from './openapi.ts';

const actor = z.object({ name: z.string(), kind: z.enum(['person', 'agent']) });
const status = z.enum(['open', 'in_progress', 'in_review', 'blocked', 'solved', 'done', 'cancelled']);

const ticket = z
  .object({
    id: z.string(),
    project: z.string(),
    title: z.string(),
    body: z.string(),
    url: z.string().nullable(),
    kind: z.enum(TICKET_KINDS),
    priority: z.enum(TICKET_PRIORITIES),
    status,
    labels: z.array(z.string()),
    assignees: z.array(actor),
    creator: actor,
    createdAt: z.string(),
  })
  .meta({ id: 'Ticket' });

const detail = ticket.extend({
  attempts: z.array(z.object({ incidentId: z.string(), at: z.string(), outcome: status, note: z.string() })),
  notes: z.array(z.object({ at: z.string(), text: z.string() })),
});

const list = {
  method: 'get',
  path: '/tickets',
  summary: "List the built-in tracker's tickets, newest first",
  request: { query: ticketQuerySchema },
  responses: { 200: json(z.object({ tickets: z.array(ticket), next: z.string().nullable() }), 'A page.'), ...FAILURES },
} as const;

const show = {
  method: 'get',
  path: '/tickets/{id}',
  summary: 'Show a ticket',
  request: { params: byId },
  responses: { 200: json(detail, 'The ticket, with its attempts and notes.'), ...FAILURES },
} as const;

const create = {
  method: 'post',
  path: '/tickets',
  summary: 'Create a ticket; with the label needs-warroom it starts a run',
  request: { body: jsonBody(newTicketSchema) },
  responses: { 201: json(ticket, 'The ticket.'), ...FAILURES },
} as const;

const label = {
  method: 'post',
  path: '/tickets/{id}/labels',
  summary: 'Add and remove labels; adding needs-warroom starts a run',
  request: { params: byId, body: jsonBody(labelChangeSchema) },
  responses: { 200: json(ticket, 'The ticket.'), ...FAILURES },
} as const;

export function ticketRoutes(backend: Backend): OpenAPIHono {
  const router = createRouter();
  router.openapi(list, async (c) => c.json(await listTickets(backend, c.req.valid('query')), 200));
  router.openapi(show, async (c) => c.json(await showTicket(backend, c.req.valid('param').id), 200));
  router.openapi(create, async (c) => c.json(await createTicket(backend, c.req.valid('json')), 201));
  router.openapi(label, async (c) =>
    c.json(await labelTicket(backend, c.req.valid('param').id, c.req.valid('json')), 200),
  );
  return router;
}
