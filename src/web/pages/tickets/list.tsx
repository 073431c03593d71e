import { NEEDS_WARROOM } from '../../../domain/ticket.ts';
import type { StoredTicket } from '../../../store/tickets.ts';
import { Badge, toneOf } from '../../components/badge.tsx';
import { Card, Empty, PageHeading, StartLink } from '../../components/blocks.tsx';
import { OperatorOnly } from '../../components/caller.tsx';
import { Field, Form, ProjectField, Submit } from '../../components/form.tsx';
import { Filter, type Paged, PagedRows, StateRow } from '../../components/lists.tsx';
import { ProjectFilter, SearchBox } from '../../components/search.tsx';
import { sentenceCase } from '../../format.ts';
import { ticketPath } from '../../paths.ts';
import { KindAndPriority } from './edit.tsx';

function NewTicket({ projects }: { projects: string[] }) {
  if (projects.length === 0) {
    return (
      <p class="muted">
        A ticket belongs to a project, and none is configured. <code>warroom init</code> writes one.
      </p>
    );
  }
  return (
    <Form action="/tickets" once>
      <Field name="title" label="Title" required />
      <Field name="body" label="Description" rows={4} placeholder="Markdown" />
      <ProjectField projects={projects} />
      <KindAndPriority />
      <Field name="labels" label="Labels" placeholder="checkout, billing" />
      <label class="tick">
        <input type="checkbox" name="investigate" /> Investigate it now
      </label>
      <Submit>Create the ticket</Submit>
    </Form>
  );
}

function TicketLine({ ticket }: { ticket: StoredTicket }) {
  const { id, title, status, project, kind, priority, labels, createdAt } = ticket;
  return (
    <StateRow title={title} href={ticketPath(id)} icon="tickets" state={status} at={createdAt}>
      <code>{id}</code>
      <span>{project}</span>
      <span>{sentenceCase(kind)}</span>
      {priority !== 'none' && <span class={`toned ${toneOf(priority)}`}>{sentenceCase(priority)}</span>}
      <span class="chips">
        {labels.map((label) => (
          <Badge>{label}</Badge>
        ))}
      </span>
    </StateRow>
  );
}

interface Props extends Paged {
  tickets: StoredTicket[];
  /** Those that are configured, and so can take a new ticket. */
  projects: string[];
  projectsWithTickets: string[];
}

export function TicketList({ tickets, next, projects, projectsWithTickets, ...listing }: Props) {
  const label = listing.query.label ?? NEEDS_WARROOM;
  const none = (
    <Empty icon="tickets" title="No tickets here">
      {listing.query.q &&
        listing.query.state !== 'all' &&
        'Only open tickets were searched: choose All to see closed ones too.'}
    </Empty>
  );
  return (
    <>
      <PageHeading title="Tickets" actions={<StartLink href="#new" label="New ticket" nearby />}>
        The built-in tracker
      </PageHeading>
      <search class="actions">
        <SearchBox {...listing} label="Search the tickets" />
        <ProjectFilter {...listing} projects={[...projects, ...projectsWithTickets]} />
      </search>
      <div class="actions">
        <Filter {...listing} name="state" options={{ '': 'Open', all: 'All' }} />
        <Filter {...listing} name="label" options={{ '': 'Any label', [label]: label }} />
      </div>
      <div class="columns">
        <div class="stack">
          <PagedRows {...listing} next={next} empty={none}>
            {tickets.map((ticket) => (
              <TicketLine ticket={ticket} />
            ))}
          </PagedRows>
        </div>
        <OperatorOnly>
          <Card id="new" title="New ticket">
            <NewTicket projects={projects} />
          </Card>
        </OperatorOnly>
      </div>
    </>
  );
}
