import { z } from 'zod';
import { words } from '../../domain/request-fields.ts';
import {
  createTicket,
  labelChangeSchema,
  labelTicket,
  listTickets,
  newTicketSchema,
  showTicket,
  ticketQuerySchema,
} from '../../intake/tickets/use-cases.ts';
import { defineTool } from '../../services/tool.ts';
import { listWiki, showWikiPage, wikiPathSchema, wikiQuerySchema } from '../queries/wiki.ts';
import type { HostTool } from './host.ts';

const id = words(20).describe('Such as WR-12.');
const LABEL_NOTE = 'The label needs-warroom asks the daemon to investigate it.';

export const TICKET_TOOLS: HostTool[] = [
  defineTool({
    name: 'list_tickets',
    description: "List the tickets of warroom's built-in tracker, newest first.",
    input: ticketQuerySchema.strict(),
    readOnly: true,
    run: (query, host) => listTickets(host, query),
  }),
  defineTool({
    name: 'get_ticket',
    description: 'A ticket of the built-in tracker, with its notes and what warroom has tried on it.',
    input: z.strictObject({ id }),
    readOnly: true,
    run: (input, host) => showTicket(host, input.id),
  }),
  defineTool({
    name: 'create_ticket',
    description: `File a ticket in the built-in tracker. ${LABEL_NOTE}`,
    input: newTicketSchema.omit({ creator: true }),
    readOnly: false,
    run: (input, host) =>
      createTicket(host, { ...input, repo: host.repoOf(input), creator: host.caller?.name ?? 'assistant' }, 'agent'),
  }),
  defineTool({
    name: 'label_ticket',
    description: `Add and remove labels of a ticket. ${LABEL_NOTE}`,
    input: labelChangeSchema.extend({ id }),
    readOnly: false,
    run: ({ id: ticket, ...change }, host) => labelTicket(host, ticket, change),
  }),
];

export const WIKI_TOOLS: HostTool[] = [
  defineTool({
    name: 'search_wiki',
    description: "Search the team's wiki, which holds a document on every past incident. Without `q` it lists pages.",
    input: wikiQuerySchema.strict(),
    readOnly: true,
    run: (query, host) => listWiki(host, query),
  }),
  defineTool({
    name: 'read_wiki',
    description: 'Read a page of the wiki.',
    input: wikiPathSchema.strict(),
    readOnly: true,
    run: ({ path }, host) => showWikiPage(host, path),
  }),
];
