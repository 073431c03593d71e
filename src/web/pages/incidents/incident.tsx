import type { CaseFile, Incident } from '../../../domain/case-file.ts';
import { oneLine } from '../../../render/terminal.ts';
import type { WikiPage } from '../../../store/wiki/pages.ts';
import { Severity } from '../../components/badge.tsx';
import { Card, Fold, Outside, PageHeading, Time } from '../../components/blocks.tsx';
import { sentenceCase } from '../../format.ts';
import { builtinTicketPath, evalPath, wikiPath } from '../../paths.ts';
import type { TimelineView } from '../../timeline/selection.ts';
import { Timeline } from '../../timeline/timeline.tsx';
import { WikiText } from '../wiki/wiki-text.tsx';
import { Aside } from './aside.tsx';
import { Attempts } from './attempts.tsx';
import { Cause, Fix, Reasoning } from './cause.tsx';
import { Dismissed } from './dismissed.tsx';
import { Proof } from './proof.tsx';
import type { Commands } from './retry.tsx';
import { Verdict } from './verdict.tsx';

function TicketLink({ incident: { ticket, ticketUrl, tracked } }: { incident: Incident }) {
  if (!ticket) return null;
  const own = tracked && !ticketUrl && builtinTicketPath(ticket);
  return own ? <a href={own}>Ticket {ticket}</a> : <Outside href={ticketUrl ?? null}>Ticket {ticket}</Outside>;
}

function Document({ document, inWiki }: { document: WikiPage; inWiki: boolean }) {
  return (
    <Card id="document" title="Document" aside={inWiki && <a href={wikiPath(document.path)}>Open in the wiki</a>}>
      <Fold title={<code>{document.path}</code>}>
        <WikiText page={document} under={2} />
      </Fold>
    </Card>
  );
}

/** A finished incident's page is long. */
function Contents({ file: { regression, synthesis, proof }, document }: Pick<Props, 'file' | 'document'>) {
  const parts = { cause: regression ?? synthesis, fix: proof?.diff, proof, document, timeline: true };
  return (
    <nav class="segments" aria-label="On this page">
      {Object.entries(parts).map(([id, shown]) => shown && <a href={`#${id}`}>{sentenceCase(id)}</a>)}
    </nav>
  );
}

interface Props {
  file: CaseFile;
  timeline: TimelineView;
  document: WikiPage | null;
  commands: Commands;
  dismissed?: boolean;
}

export function IncidentPage({ file, timeline, document, commands, dismissed }: Props) {
  const { incident, finishedAt } = file;
  const { blind } = incident.project;
  const severity = file.classification?.severity ?? incident.urgency;
  return (
    <>
      <PageHeading
        title={oneLine(incident.title)}
        parent={
          blind
            ? { name: `Eval ${blind.evalId}`, href: evalPath(blind.evalId) }
            : { name: 'Incidents', href: '/incidents' }
        }
        actions={finishedAt && <Contents file={file} document={document} />}
      >
        {severity && <Severity level={severity} />}
        <span>{incident.project.name}</span>
        <span>
          Opened <Time at={incident.openedAt} />
        </span>
        <TicketLink incident={incident} />
        {timeline.workflowUrl && <Outside href={timeline.workflowUrl}>Temporal UI</Outside>}
      </PageHeading>
      {dismissed && <Dismissed incident={incident} from="incident" />}
      <Verdict file={file} timeline={timeline} commands={commands} />
      <div class="columns" id="findings">
        <div class="stack">
          {!finishedAt && <Timeline view={timeline} />}
          <Cause file={file} />
          <Fix file={file} />
          <Proof file={file} />
          <Attempts file={file} />
          <Reasoning file={file} />
          {document && <Document inWiki={!blind} document={document} />}
        </div>
        <Aside file={file} />
      </div>
      {finishedAt && <Timeline view={timeline} />}
    </>
  );
}
