import type { OpenAPIHono } from '@hono/zod-openapi';
import { z } from 'zod';
import { pageSize } from '../../domain/request-fields.ts';
import { ticketSchema } from '../../domain/ticket.ts';
import {
  closeTicket,
  closingSchema,
  editTicket,
  reopenTicket,
  ticketEditSchema,
} from '../../intake/tickets/edit-ticket.ts';
import {
  commentOnTicket,
  createTicket,
  labelChangeSchema,
  labelTicket,
  listTickets,
  newCommentSchema,
  newTicketSchema,
  showTicket,
  ticketQuerySchema,
} from '../../intake/tickets/use-cases.ts';
import type { Backend } from '../backend.ts';
import { delivery, next } from '../schemas/common.ts';
import { withCallerName } from '../security/caller.ts';
import { allowEmptyBody, byId, CONFLICT, json, jsonBody, posting, reading } from './openapi.ts';

const { id, ...fields } = ticketSchema.shape;
const ticket = z.object({ id, project: z.string(), ...fields }).meta({ id: 'Ticket' });

const detail = ticket.extend({
  version: z.string().describe('Changes with the title, body, kind or priority. Send it with an edit.'),
  attempts: z.array(z.object({ incidentId: z.string(), at: z.string(), outcome: fields.status, note: z.string() })),
  notes: z.array(
    z.object({
      at: z.string(),
      text: z.string(),
      author: z.string().optional(),
      files: z.array(z.string()).optional(),
    }),
  ),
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

const changed = { 200: json(detail, 'The ticket.') };
const edit = posting(
  '/tickets/{id}/edit',
  'Change the title, body, kind or priority',
  { params: byId, body: jsonBody(ticketEditSchema) },
  { ...changed, ...CONFLICT },
);
const close = posting(
  '/tickets/{id}/close',
  'Close a ticket',
  { params: byId, body: json(closingSchema, 'How it ends.') },
  changed,
);
const reopen = posting(
  '/tickets/{id}/reopen',
  'Open a closed or blocked ticket again',
  { params: byId },
  { ...changed, ...CONFLICT },
);

const label = posting(
  '/tickets/{id}/labels',
  'Add and remove labels; adding needs-warroom starts a run',
  { params: byId, body: jsonBody(labelChangeSchema) },
  { 200: json(ticket, 'The ticket.') },
);

const comment = posting(
  '/tickets/{id}/comments',
  'Comment on a ticket, with any logs and screenshots',
  { params: byId, body: jsonBody(newCommentSchema) },
  { 201: json(detail, 'The ticket.') },
);

export function addTicketRoutes(router: OpenAPIHono, backend: Backend): void {
  router.openapi(list, async (c) => c.json(await listTickets(backend, c.req.valid('query')), 200));
  router.openapi(show, async (c) => c.json(await showTicket(backend, c.req.valid('param').id), 200));
  router.openapi(create, async (c) =>
    c.json(await createTicket(backend, withCallerName(c, c.req.valid('json'), 'creator')), 201),
  );
  router.openapi(edit, async (c) =>
    c.json(await editTicket(backend, c.req.valid('param').id, c.req.valid('json')), 200),
  );
  router.post('/tickets/:id/close', allowEmptyBody);
  router.openapi(close, async (c) =>
    c.json(await closeTicket(backend, c.req.valid('param').id, c.req.valid('json')), 200),
  );
  router.openapi(reopen, async (c) => c.json(await reopenTicket(backend, c.req.valid('param').id), 200));
  router.openapi(label, async (c) =>
    c.json(await labelTicket(backend, c.req.valid('param').id, c.req.valid('json')), 200),
  );
  router.openapi(comment, async (c) =>
    c.json(
      await commentOnTicket(backend, c.req.valid('param').id, withCallerName(c, c.req.valid('json'), 'author')),
      201,
    ),
  );
  router.openapi(deliveries, async (c) =>
    c.json({ deliveries: await backend.services.store.deliveries.list(c.req.valid('query')) }, 200),
  );
}
