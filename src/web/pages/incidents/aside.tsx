import { type CaseFile, type RetryLink, recurrencesOf, retriesOf } from '../../../domain/case-file.ts';
import { costText } from '../../../domain/cost.ts';
import { shortSha } from '../../../domain/text.ts';
import { afterMergeLine } from '../../../render/after-merge.ts';
import { bullets } from '../../../render/markdown.ts';
import { decisionsOf } from '../../../render/orders.ts';
import { attachmentLines } from '../../../render/thread.ts';
import { Card, Facts } from '../../components/blocks.tsx';
import { ViewerHint } from '../../components/caller.tsx';
import { Field, Form, Submit } from '../../components/form.tsx';
import { compact, elapsed } from '../../format.ts';
import { incidentPath } from '../../paths.ts';
import { Markdown } from '../../text/markdown.tsx';

function Attempt({ link: { id, name, by } }: { link: RetryLink }) {
  return (
    <>
      <a href={incidentPath(id)}>{name ?? id}</a>
      {by && ` asked for by ${by}`}
    </>
  );
}

function Details({ file }: { file: CaseFile }) {
  const { incident, usage, shipment, retryOf, retriedAs, failedFix } = file;
  const alike = recurrencesOf(file);
  const rows = {
    Id: <code>{incident.id}</code>,
    Surface: file.classification?.surface,
    Base: <code>{shortSha(incident.base)}</code>,
    Branch: shipment?.outcome === 'shipped' && <code>{shipment.branch}</code>,
    ...decisionsOf(file),
    'Retry of': retryOf && <Attempt link={retryOf} />,
    'Retried as': retriedAs && <Attempt link={retriedAs} />,
    Ticket: file.ticketOutcome,
    Merged: afterMergeLine(file),
    'Earlier fix': failedFix && <a href={incidentPath(failedFix.incident)}>Did not hold. {failedFix.detail}</a>,
    [file.finishedAt ? 'Took' : 'So far']: elapsed(incident.openedAt, file.finishedAt),
    Retries: retriesOf(file),
    Model: incident.model ?? 'None',
    Spend: incident.model && `${costText(usage, 'Unknown')}, ${compact(usage.inputTokens + usage.outputTokens)} tokens`,
    Like: alike.length > 0 && alike.map(({ id, name }) => <a href={incidentPath(id)}>{name}</a>),
  };
  return (
    <Card id="details" title="Details">
      <Facts rows={rows} />
    </Card>
  );
}

function Notes({ file: { incident, notes = [], finishedAt } }: { file: CaseFile }) {
  const hint = finishedAt ? 'It goes into the document' : 'Agents read it at their next turn';
  return (
    <Card id="notes" title="Notes">
      {notes.length === 0 && <ViewerHint>There are none.</ViewerHint>}
      {notes.map(({ author, text }) => (
        <div class="note">
          <strong>{author}</strong>
          <Markdown text={text} pasted />
        </div>
      ))}
      <Form action={`${incidentPath(incident.id)}/notes`} once>
        <Field name="text" label="New note" placeholder={hint} rows={2} required />
        <Submit quiet>Add the note</Submit>
      </Form>
    </Card>
  );
}

export function Aside({ file }: { file: CaseFile }) {
  const { complaint, title, thread } = file.incident;
  const body = complaint.startsWith(`${title}\n`) ? complaint.slice(title.length) : complaint;
  return (
    <div class="stack">
      <Card id="complaint" title="Complaint">
        <div class="clipped" tabindex={0}>
          <Markdown text={body} pasted />
          {thread?.comments.map(({ author, text }) => (
            <div class="note">
              <strong>{author}</strong>
              <Markdown text={text} pasted />
            </div>
          ))}
          {thread && <Markdown text={bullets(attachmentLines(thread))} />}
        </div>
      </Card>
      <Details file={file} />
      <Notes file={file} />
    </div>
  );
}
