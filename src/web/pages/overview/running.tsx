import type { ScheduledRun } from '../../../daemon/schedules.ts';
import { STATES } from '../../../domain/incident-state.ts';
import type { Overview } from '../../../server/schemas/overview.ts';
import { Badge } from '../../components/badge.tsx';
import { Card, Time } from '../../components/blocks.tsx';
import { Row, Rows } from '../../components/lists.tsx';
import { elapsed, sentenceCase } from '../../format.ts';
import { incidentPath, reviewPath } from '../../paths.ts';
import { Sentence } from '../../text/markdown.tsx';

export function Running({ running: { incidents, reviews, total } }: { running: Overview['running'] }) {
  return (
    <Card id="running" title="Running now" flush>
      <Rows empty={<p class="card-body muted">Nothing is running.</p>}>
        {incidents.map(({ id, title, openedAt, queued, latest, state }) => (
          <Row
            title={title}
            href={incidentPath(id)}
            tone={queued ? 'quiet' : 'busy'}
            end={
              queued ? (
                <Badge>Queued</Badge>
              ) : (
                [state !== 'investigating' && <Badge tone="busy">{STATES[state].label}</Badge>, elapsed(openedAt, null)]
              )
            }
          >
            {latest && <Sentence text={`${latest.actor}: ${latest.text}`} />}
          </Row>
        ))}
        {reviews.map(({ id, title, project, openedAt }) => (
          <Row title={title} href={reviewPath(id)} tone="busy" end={elapsed(openedAt, null)}>
            Review in {project}
          </Row>
        ))}
      </Rows>
      {total > incidents.length && (
        <a class="more" href="/incidents?state=running">
          Show all {total}
        </a>
      )}
    </Card>
  );
}

function scheduleName(id: string): string {
  const project = /^daily-review-(.+)/.exec(id)?.[1];
  return project ? `Daily review of ${project}` : sentenceCase(id);
}

export function Scheduled({ runs }: { runs: ScheduledRun[] | null }) {
  const none = runs ? 'Nothing is scheduled.' : 'Temporal is out of reach. Work is kept until it answers.';
  return (
    <Card id="scheduled" title="Scheduled" flush>
      <Rows empty={<p class="card-body muted">{none}</p>}>
        {runs?.map(({ id, nextAt, paused }) => (
          <Row
            title={scheduleName(id)}
            icon="clock"
            end={nextAt ? <Time at={nextAt} /> : paused ? 'Paused' : 'Never'}
          />
        ))}
      </Rows>
    </Card>
  );
}
