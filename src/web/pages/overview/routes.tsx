import { Hono } from 'hono';
import type { Backend } from '../../../server/backend.ts';
import { showOverview } from '../../../server/queries/overview.ts';
import { page } from '../../respond.tsx';
import { OverviewPage } from './overview.tsx';

export function overviewRoutes(backend: Backend): Hono {
  return new Hono().get('/', async (c) => {
    const overview = await showOverview(backend);
    const { running, awaiting } = overview;
    const title = awaiting.total > 0 ? `(${awaiting.total}) Overview` : 'Overview';
    const live = running.total + running.reviews.length > 0 ? 'running' : 'idle';
    const starting = c.req.query('start') === 'review' ? 'review' : 'incident';
    return page(c, { title, section: 'overview', live }, <OverviewPage overview={overview} starting={starting} />);
  });
}
