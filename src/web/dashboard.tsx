import { Hono } from 'hono';
import { NotFoundError } from '../domain/errors.ts';
import type { Backend } from '../server/backend.ts';
import { type Failure, failureOf, wantsPage } from '../server/errors.ts';
import { assetRoutes } from './assets.ts';
import { Icon } from './components/icon.tsx';
import { agentRoutes } from './pages/agents/roster.tsx';
import { evalRoutes } from './pages/evals/routes.tsx';
import { incidentRoutes } from './pages/incidents/routes.tsx';
import { overviewRoutes } from './pages/overview/overview.tsx';
import { reviewRoutes } from './pages/reviews/routes.tsx';
import { signInRoutes } from './pages/sign-in.tsx';
import { ticketRoutes } from './pages/tickets/routes.tsx';
import { wikiRoutes } from './pages/wiki/pages.tsx';
import { page } from './respond.tsx';
import { turnImageRoutes } from './timeline/selection.ts';

function FailurePage({ status, message }: Failure) {
  return (
    <div class="empty card failure">
      <Icon name="warn" />
      <h1>{status === 404 ? 'Not found' : 'That did not work'}</h1>
      <p>{message}</p>
      <a class="button" href="/">
        Go to the overview
      </a>
    </div>
  );
}

/** Mount it last, on an app that has the server's guards. */
export function dashboard(backend: Backend, token: string): Hono {
  return new Hono()
    .onError((err, c) => {
      const failure = failureOf(backend.services, err, c);
      if (!wantsPage(c)) return c.json({ error: failure.message }, failure.status);
      return page(c, { title: 'Error', section: 'none', status: failure.status }, <FailurePage {...failure} />);
    })
    .route('/assets', assetRoutes)
    .route('/', signInRoutes(backend, token))
    .route('/', overviewRoutes(backend))
    .route('/incidents', incidentRoutes(backend))
    .route('/reviews', reviewRoutes(backend))
    .route('/evals', evalRoutes(backend))
    .route('/tickets', ticketRoutes(backend))
    .route('/agents', agentRoutes(backend))
    .route('/wiki', wikiRoutes(backend))
    .route('/', turnImageRoutes(backend))
    .get('*', (c) => {
      if (!wantsPage(c)) return c.notFound();
      throw new NotFoundError('There is no such page: check the address.');
    });
}
