import type { OpenAPIHono } from '@hono/zod-openapi';
import { z } from 'zod';
import { pageSize } from '../../domain/request-fields.ts';
import { TICKET_KINDS, TICKET_PRIORITIES } from '../../domain/ticket.ts';
import {
  createTicket,
  labelChangeSchema,
  labelTicket,
  listTickets,
  newTicketSchema,
  showTicket,
  ticketQuerySchema,
} from '../../intake/tickets/use-cases.ts';
import type { Backend } from '../backend.ts';
import { delivery, next } from '../schemas/common.ts';
import { byId, json, jsonBody, posting, reading } from './openapi.ts';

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

const page = z.object({ tickets: z.array(ticket), next });
const list = reading(
  '/tickets',
  "List the built-in tracker's tickets, newest first",
  { query: ticketQuerySchema },
  page,
);
const show = reading('/tickets/{id}', 'Show a ticket, with its attempts and notes', { params: byId }, detail);
const deliveries = reading(
  '/deliveries',
  'List the latest of what webhooks and labels have asked for',
  { query: z.object({ state: delivery.shape.state.optional(), limit: pageSize }) },
  z.object({ deliveries: z.array(delivery) }),
);

const create = posting(
  '/tickets',
  'Create a ticket; with the label needs-warroom it starts a run',
  { body: jsonBody(newTicketSchema) },
  { 201: json(ticket, 'The ticket.') },
);

const label = posting(
  '/tickets/{id}/labels',
  'Add and remove labels; adding needs-warroom starts a run',
  { params: byId, body: jsonBody(labelChangeSchema) },
  { 200: json(ticket, 'The ticket.') },
);

export function addTicketRoutes(router: OpenAPIHono, backend: Backend): void {
  router.openapi(list, async (c) => c.json(await listTickets(backend, c.req.valid('query')), 200));
  router.openapi(show, async (c) => c.json(await showTicket(backend, c.req.valid('param').id), 200));
  router.openapi(create, async (c) => c.json(await createTicket(backend, c.req.valid('json')), 201));
  router.openapi(label, async (c) =>
    c.json(await labelTicket(backend, c.req.valid('param').id, c.req.valid('json')), 200),
  );
  router.openapi(deliveries, async (c) =>
    c.json({ deliveries: await backend.services.store.deliveries.list(c.req.valid('query')) }, 200),
  );
}
