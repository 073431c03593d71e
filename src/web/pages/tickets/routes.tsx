import { Hono } from 'hono';
import { NEEDS_WARROOM } from '../../../domain/ticket.ts';
import {
  closeTicket,
  closingSchema,
  editTicket,
  reopenTicket,
  ticketEditSchema,
} from '../../../intake/tickets/edit-ticket.ts';
import { requireInvestigable } from '../../../intake/tickets/require-investigable.ts';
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
} from '../../../intake/tickets/use-cases.ts';
import type { Backend } from '../../../server/backend.ts';
import { formFields, listIn, namedFields, queryFields, validated } from '../../forms.ts';
import { ticketPath } from '../../paths.ts';
import { page, seeOther } from '../../respond.tsx';
import { EditTicketPage, editPath } from './edit.tsx';
import { TicketList } from './list.tsx';
import { TicketPage } from './ticket.tsx';

export function ticketRoutes(backend: Backend): Hono {
  const { settings, store } = backend.services;
  return new Hono()
    .get('/', async (c) => {
      const query = queryFields(c);
      const found = await listTickets(backend, validated(ticketQuerySchema, query));
      const body = (
        <TicketList
          {...found}
          projects={Object.keys(settings.config.projects)}
          projectsWithTickets={await store.tickets.projects()}
          path="/tickets"
          query={query}
        />
      );
      return page(c, { title: 'Tickets', section: 'tickets', live: 'idle' }, body);
    })
    .get('/:id', async (c) => {
      const ticket = await showTicket(backend, c.req.param('id'));
      const latest = await store.incidents.ofTicket(ticket.project, ticket.id);
      const body = <TicketPage ticket={ticket} running={latest && !latest.finishedAt ? latest.incident : null} />;
      return page(c, { title: `${ticket.id} ${ticket.title}`, section: 'tickets', live: 'idle' }, body);
    })
    .get('/:id/edit', async (c) => {
      const ticket = await showTicket(backend, c.req.param('id'));
      if (c.get('caller')?.role === 'viewer') return seeOther(c, ticketPath(ticket.id));
      const { version } = queryFields(c);
      if (!version) return seeOther(c, editPath(ticket));
      const body = <EditTicketPage ticket={ticket} version={version} />;
      return page(c, { title: `Edit ${ticket.id}`, section: 'tickets', live: 'idle' }, body);
    })
    .post('/', async (c) => {
      const { investigate, labels: typed, ...fields } = await namedFields(c, 'creator');
      const labels = [...listIn(typed), ...(investigate ? [NEEDS_WARROOM] : [])];
      const { id } = await createTicket(backend, validated(newTicketSchema, { ...fields, labels }));
      return seeOther(c, ticketPath(id));
    })
    .post('/:id/edit', async (c) => {
      const { version, replaces = version, body = '', ...fields } = await formFields(c);
      const edit = validated(ticketEditSchema.required({ title: true }), { ...fields, body, version: replaces });
      return seeOther(c, ticketPath((await editTicket(backend, c.req.param('id'), edit)).id));
    })
    .post('/:id/close', async (c) => {
      const closing = validated(closingSchema, await formFields(c));
      return seeOther(c, ticketPath((await closeTicket(backend, c.req.param('id'), closing)).id));
    })
    .post('/:id/reopen', async (c) => seeOther(c, ticketPath((await reopenTicket(backend, c.req.param('id'))).id)))
    .post('/:id/comments', async (c) => {
      const comment = validated(newCommentSchema, await namedFields(c, 'author'));
      return seeOther(c, ticketPath((await commentOnTicket(backend, c.req.param('id'), comment)).id));
    })
    .post('/:id/labels', async (c) => {
      const { add, remove } = await formFields(c);
      const change = validated(labelChangeSchema, { add: listIn(add), remove: remove ? [remove] : [] });
      if (change.add.includes(NEEDS_WARROOM)) await requireInvestigable(backend.services, c.req.param('id'));
      return seeOther(c, ticketPath((await labelTicket(backend, c.req.param('id'), change)).id));
    });
}
