import type { Incident } from '../../../domain/case-file.ts';
import { isClosed, NEEDS_WARROOM } from '../../../domain/ticket.ts';
import { mayReopen } from '../../../intake/tickets/edit-ticket.ts';
import type { TicketDetail } from '../../../intake/tickets/use-cases.ts';
import { oneLine } from '../../../render/terminal.ts';
import { State, toneOf } from '../../components/badge.tsx';
import { Card, Facts, PageHeading, Time } from '../../components/blocks.tsx';
import { OperatorOnly, useMayWrite, ViewerHint } from '../../components/caller.tsx';
import { Field, Form, Submit } from '../../components/form.tsx';
import { Icon } from '../../components/icon.tsx';
import { Row, Rows } from '../../components/lists.tsx';
import { sentenceCase } from '../../format.ts';
import { incidentPath, ticketPath, withQuery } from '../../paths.ts';
import { Markdown, Sentence } from '../../text/markdown.tsx';
import { editPath } from './edit.tsx';

interface Props {
  ticket: TicketDetail;
  running: Incident | null;
}

function Attempts({ ticket: { attempts }, running }: Props) {
  return (
    <Card id="attempts" title="Attempts" flush>
      <Rows empty={<p class="card-body muted">warroom has not worked on this ticket.</p>}>
        {running && <Row title={`Incident ${running.id}`} href={incidentPath(running.id)} tone="busy" end="Running" />}
        {attempts.toReversed().map(({ incidentId, at, outcome, note }) => (
          <Row
            title={`Incident ${incidentId}`}
            href={incidentPath(incidentId)}
            tone={toneOf(outcome)}
            end={[<State name={outcome} />, <Time at={at} />]}
          >
            {/* The note opens with its date and outcome in bold, which the row shows already. */}
            <Sentence text={note.replace(/^\*\*.*?\*\*/, '')} />
          </Row>
        ))}
      </Rows>
    </Card>
  );
}

function Notes({ action, notes }: { action: string; notes: TicketDetail['notes'] }) {
  return (
    <Card id="notes" title="Notes">
      {notes.length === 0 && <ViewerHint>There are none.</ViewerHint>}
      {notes.map(({ at, text, author, files = [] }) => (
        <div class="note">
          {author && <strong>{author} </strong>}
          <Time at={at} />
          <Markdown text={text} pasted />
          {files.length > 0 && <p class="muted">Attached: {files.join(', ')}</p>}
        </div>
      ))}
      <Form action={action} name="comment" once>
        <Field name="text" label="New comment" rows={2} required />
        <Submit quiet>Comment</Submit>
      </Form>
    </Card>
  );
}

function Labels({ action, labels }: { action: string; labels: string[] }) {
  const mayWrite = useMayWrite();
  const chips = (
    <div class="chips">
      {labels.map((label) => (
        <span class="badge quiet">
          <a href={withQuery('/tickets', { label })}>{label}</a>
          <OperatorOnly>
            <button type="submit" class="icon-button" name="remove" value={label} aria-label={`Remove ${label}`}>
              <Icon name="close" />
            </button>
          </OperatorOnly>
        </span>
      ))}
    </div>
  );
  return (
    <Card id="labels" title="Labels">
      {labels.length > 0 && (mayWrite ? <Form action={action}>{chips}</Form> : chips)}
      {labels.length === 0 && <ViewerHint>There are none.</ViewerHint>}
      <Form action={action} name="add">
        <Field name="add" label="New label" required />
        <Submit quiet>Add the label</Submit>
      </Form>
    </Card>
  );
}

function CloseOrReopen({ ticket, running }: Props) {
  const path = ticketPath(ticket.id);
  const warning = running && `Incident ${running.id} goes on until you cancel it on its page. Close the ticket?`;
  return (
    <div class="actions">
      {mayReopen(ticket) && (
        <Form action={`${path}/reopen`} inline>
          <Submit quiet>Reopen</Submit>
        </Form>
      )}
      {!isClosed(ticket.status) && (
        <Form action={`${path}/close`} confirm={warning ?? undefined} inline>
          <div class="actions">
            <Submit quiet>Close as done</Submit>
            <button type="submit" class="button" name="status" value="cancelled">
              Close as cancelled
            </button>
          </div>
        </Form>
      )}
    </div>
  );
}

export function TicketPage({ ticket, running }: Props) {
  const { id, title, body, status, labels, notes } = ticket;
  const action = `${ticketPath(id)}/labels`;
  const investigate = !running && !isClosed(status) && (
    <Form action={action} name="investigate" inline>
      <input type="hidden" name="add" value={NEEDS_WARROOM} />
      <Submit>Investigate</Submit>
    </Form>
  );
  const edit = (
    <OperatorOnly>
      <a class="button" href={editPath(ticket)}>
        Edit
      </a>
    </OperatorOnly>
  );
  const facts = {
    Project: ticket.project,
    Kind: sentenceCase(ticket.kind),
    Priority: sentenceCase(ticket.priority),
    Assignee: ticket.assignees.map(({ name }) => name).join(', '),
  };
  return (
    <>
      <PageHeading title={oneLine(title)} parent={{ name: 'Tickets', href: '/tickets' }} actions={[edit, investigate]}>
        <State name={status} />
        <code>{id}</code>
        <span>
          Opened <Time at={ticket.createdAt} /> by {ticket.creator.name}
        </span>
      </PageHeading>
      <div class="columns">
        <div class="stack">
          <Card id="description" title="Description">
            {body.trim() ? <Markdown text={body} pasted /> : <p class="muted">There is none.</p>}
          </Card>
          <Attempts ticket={ticket} running={running} />
          <Notes action={`${ticketPath(id)}/comments`} notes={notes} />
        </div>
        <div class="stack">
          <Card id="details" title="Details">
            <Facts rows={facts} />
            <CloseOrReopen ticket={ticket} running={running} />
          </Card>
          <Labels action={action} labels={labels} />
        </div>
      </div>
    </>
  );
}
