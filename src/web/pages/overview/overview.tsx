import { Hono } from 'hono';
import type { Incident } from '../../../domain/case-file.ts';
import { hasCost } from '../../../domain/cost.ts';
import { plural } from '../../../domain/text.ts';
import { dismissedIncident } from '../../../incident/use-cases/dismiss.ts';
import type { Backend } from '../../../server/backend.ts';
import { showOverview } from '../../../server/queries/overview.ts';
import type { Overview } from '../../../server/schemas/overview.ts';
import type { RunKind } from '../../../services/runs.ts';
import { PageHeading, StartLink } from '../../components/blocks.tsx';
import { OperatorOnly, useMayWrite } from '../../components/caller.tsx';
import { page } from '../../respond.tsx';
import { Dismissed } from '../incidents/dismissed.tsx';
import { Awaiting } from './awaiting.tsx';
import { Charts } from './charts.tsx';
import { Running, Scheduled } from './running.tsx';
import { Start, Welcome } from './start.tsx';

function summaryOf({ awaiting, running }: Overview): string {
  const busy = running.total + running.reviews.length;
  const needs = awaiting.total === 0 ? 'No incident needs you.' : `${plural(awaiting.total, 'incident')} for you.`;
  return `${needs} ${busy === 0 ? 'Nothing is running.' : `${plural(busy, 'run')} under way.`}`;
}

interface Props {
  overview: Overview;
  starting: RunKind;
  /** The incident that the reader has just dismissed. */
  dismissed?: Incident | null;
}

export function OverviewPage({ overview, starting, dismissed }: Props) {
  const { incidentCount, running, failedDeliveries, unpostedReviews, days } = overview;
  const spent = days.some(hasCost);
  const listed = [...running.reviews, ...failedDeliveries, ...unpostedReviews];
  const isNew = useMayWrite() && incidentCount + listed.length === 0 && !spent;
  return (
    <>
      <PageHeading title="Overview" actions={<StartLink href="#start" label="Start" nearby />}>
        {summaryOf(overview)}
      </PageHeading>
      <div class="columns" id="now">
        <div class="stack">
          {isNew ? (
            <Welcome />
          ) : (
            <>
              {dismissed && <Dismissed incident={dismissed} from="overview" />}
              <Awaiting overview={overview} />
              <Running running={running} />
              <Charts days={days} />
            </>
          )}
        </div>
        <div class="stack">
          <OperatorOnly>
            <Start projects={overview.projects} kind={starting} />
          </OperatorOnly>
          <Scheduled runs={overview.scheduled} />
        </div>
      </div>
    </>
  );
}

export function overviewRoutes(backend: Backend): Hono {
  return new Hono().get('/', async (c) => {
    const overview = await showOverview(backend);
    const { running, awaiting } = overview;
    const title = awaiting.total > 0 ? `(${awaiting.total}) Overview` : 'Overview';
    const live = running.total + running.reviews.length > 0 ? 'running' : 'idle';
    const starting = c.req.query('start') === 'review' ? 'review' : 'incident';
    const dismissed = await dismissedIncident(backend, c.req.query('dismissed') ?? '');
    return page(
      c,
      { title, section: 'overview', live },
      <OverviewPage overview={overview} starting={starting} dismissed={dismissed} />,
    );
  });
}
