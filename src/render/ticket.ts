import { truncate } from '../domain/text.ts';
import type { Actor, Attempt, Ticket, TicketNote } from '../domain/ticket.ts';
import { paragraphs, titled } from './markdown.ts';
import { oneLine } from './terminal.ts';

type Shown = Ticket & { project: string; attempts: Attempt[] };

export const minute = (at: string): string => `${at.slice(0, 16).replace('T', ' ')} UTC`;
const who = ({ name, kind }: Actor): string => (kind === 'agent' ? `${name} (agent)` : name);
const entry = (heading: string, text: string): string => `  ${heading}\n${text.trim().replace(/^(?=.)/gm, '    ')}`;

function noteEntry({ at, text, author, files = [] }: TicketNote): string {
  const heading = author ? `${minute(at)}  ${author}` : minute(at);
  return entry(heading, paragraphs(text, files.length > 0 && `Attached: ${files.join(', ')}`));
}

export function ticketRow({ id, project, status, kind, priority, attempts, labels, title }: Shown): string[] {
  const cells = [id, project, status, kind, priority, String(attempts.length)];
  return [...cells, truncate(labels.join(', '), 40), truncate(title, 60)].map(oneLine);
}

/** A ticket for the terminal. */
export function renderTicket(ticket: Shown & { notes: TicketNote[] }): string {
  const facts = Object.entries({
    Project: ticket.project,
    Status: ticket.status,
    Kind: ticket.kind,
    Priority: ticket.priority,
    Labels: ticket.labels.join(', '),
    Assignees: ticket.assignees.map(who).join(', '),
    Filed: `${minute(ticket.createdAt)} by ${who(ticket.creator)}`,
    URL: ticket.url,
  }).flatMap(([name, value]) => (value ? [`${name.padEnd(11)}${oneLine(value)}`] : []));
  const attempts = ticket.attempts.map(({ at, outcome, incidentId, note }) =>
    entry(`${minute(at)}  ${outcome}  ${incidentId}`, note),
  );
  // A run's note to the ticket is also its attempt's, and is shown there.
  const notes = ticket.notes.filter(({ text }) => !ticket.attempts.some(({ note }) => note === text));
  return paragraphs(
    `${ticket.id}  ${oneLine(ticket.title)}`,
    facts.join('\n'),
    ticket.body.trim(),
    titled('Attempts', attempts.join('\n\n')),
    titled('Notes', notes.map(noteEntry).join('\n\n')),
  );
}
