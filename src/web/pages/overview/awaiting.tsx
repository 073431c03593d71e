import { ATTENTIONS, type Attention } from '../../../domain/attention.ts';
import type { Overview } from '../../../server/schemas/overview.ts';
import type { IncidentRow } from '../../../store/incident-lists.ts';
import { Badge, Severity, type Tone } from '../../components/badge.tsx';
import { Card, Empty, Time } from '../../components/blocks.tsx';
import { Form } from '../../components/form.tsx';
import { Icon } from '../../components/icon.tsx';
import { Row, Rows } from '../../components/lists.tsx';
import { incidentPath, reviewPath, withQuery } from '../../paths.ts';
import { Sentence } from '../../text/markdown.tsx';
import { ATTENTION_LABELS } from '../incidents/standing.ts';

const toneFor = (attention: Attention): Tone => (attention === 'open' ? 'bad' : 'warn');

/** The stored advice is for a terminal, where approving takes a command. */
function adviceOf({ attention, awaiting }: IncidentRow): string {
  const condition = awaiting?.split(' Condition: ')[1];
  if (attention === 'conditional' && condition) return condition;
  return attention === 'approval' ? 'The fix is validated, and ships once you approve it.' : (awaiting ?? '');
}

function AwaitingIncident({ row, withProject }: { row: IncidentRow; withProject: boolean }) {
  const attention = row.attention ?? 'open';
  const end = (
    <>
      {withProject && <Badge>{row.project}</Badge>}
      {row.severity && <Severity level={row.severity} />}
      <Time at={row.finishedAt ?? row.openedAt} />
      <Form action={`${incidentPath(row.id)}/dismiss`} inline>
        <button type="submit" class="icon-button" title="Dismiss" aria-label={`Dismiss incident ${row.id}`}>
          <Icon name="close" />
        </button>
      </Form>
    </>
  );
  return (
    <Row id={`awaiting-${row.id}`} title={row.title} href={incidentPath(row.id)} tone={toneFor(attention)} end={end}>
      <strong class="toned">{ATTENTION_LABELS[attention]}. </strong>
      <Sentence text={adviceOf(row)} />
    </Row>
  );
}

export function Awaiting({ overview }: { overview: Overview }) {
  const { awaiting, failedDeliveries, unpostedReviews, projects } = overview;
  const counts = ATTENTIONS.filter((attention) => awaiting.counts[attention] > 0).map((attention) => (
    <a href={withQuery('/incidents', { state: 'awaiting', attention })}>
      <Badge tone={toneFor(attention)}>
        {ATTENTION_LABELS[attention]} <strong>{awaiting.counts[attention]}</strong>
      </Badge>
    </a>
  ));
  const calm = (
    <Empty icon="good" title="Nothing needs you">
      Approvals, open incidents and undelivered reports appear here.
    </Empty>
  );
  return (
    <Card id="awaiting" title="Needs you" aside={<span class="chips">{counts}</span>} flush>
      <Rows empty={calm}>
        {awaiting.incidents.map((row) => (
          <AwaitingIncident row={row} withProject={projects.length > 1} />
        ))}
        {unpostedReviews.map(({ id, title, reason, openedAt }) => (
          <Row title={title} href={reviewPath(id)} tone="warn" end={<Time at={openedAt} />}>
            <strong class="toned">Review not posted. </strong>
            <Sentence text={reason} />
          </Row>
        ))}
        {failedDeliveries.map(({ source, action, result, receivedAt }) => (
          <Row
            title={`A request from ${source} for ${action.project} failed`}
            tone="bad"
            end={<Time at={receivedAt} />}
          >
            <Sentence text={result ?? ''} />
          </Row>
        ))}
      </Rows>
      {awaiting.total > awaiting.incidents.length && (
        <a class="more" href="/incidents?state=awaiting">
          Show all {awaiting.total}
        </a>
      )}
    </Card>
  );
}
