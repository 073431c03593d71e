import { TICKET_KINDS, TICKET_PRIORITIES, type Ticket } from '../../../domain/ticket.ts';
import type { TicketDetail } from '../../../intake/tickets/use-cases.ts';
import { Card, Facts, PageHeading } from '../../components/blocks.tsx';
import { Choice, Field, Form, Submit } from '../../components/form.tsx';
import { sentenceCase } from '../../format.ts';
import { ticketPath, withQuery } from '../../paths.ts';
import { Markdown } from '../../text/markdown.tsx';

/** The version is in the address, so that neither an update of the page nor a reload hides another's edit. */
export function editPath({ id, version }: TicketDetail): string {
  return withQuery(`${ticketPath(id)}/edit`, { version });
}

export function KindAndPriority({ ticket }: { ticket?: Ticket }) {
  return (
    <div class="field-pair">
      <Choice name="kind" label="Kind" options={TICKET_KINDS} value={ticket?.kind} />
      <Choice name="priority" label="Priority" options={TICKET_PRIORITIES.toReversed()} value={ticket?.priority} />
    </div>
  );
}

function OtherEdit({ ticket }: { ticket: TicketDetail }) {
  const { title, body, kind, priority } = ticket;
  return (
    <Card id="other-edit" title="It was edited meanwhile">
      <Facts rows={{ Title: title, Kind: sentenceCase(kind), Priority: sentenceCase(priority) }} />
      <Markdown text={body} pasted />
      <a href={editPath(ticket)}>Drop my edit, and start from this</a>
    </Card>
  );
}

/** `version` is the one that the editing began from. */
export function EditTicketPage({ ticket, version }: { ticket: TicketDetail; version: string }) {
  const path = ticketPath(ticket.id);
  const isStale = version !== ticket.version;
  return (
    <>
      <PageHeading title={`Edit ${ticket.id}`} parent={{ name: ticket.id, href: path }} />
      <div class="columns">
        <Card id="edit" title="Ticket">
          <Form action={`${path}/edit`} name={version}>
            <input type="hidden" name="version" value={version} />
            <Field name="title" label="Title" value={ticket.title} required />
            <Field name="body" label="Description" value={ticket.body} rows={14} placeholder="Markdown" />
            <KindAndPriority ticket={ticket} />
            <div class="actions">
              <Submit>Save</Submit>
              {isStale && (
                <button type="submit" class="button" name="replaces" value={ticket.version}>
                  Replace the other edit
                </button>
              )}
              <a class="button" href={path}>
                Cancel
              </a>
            </div>
          </Form>
        </Card>
        {isStale && <OtherEdit ticket={ticket} />}
      </div>
    </>
  );
}
