import { loadSettings } from '../../config/settings.ts';
import { withServices } from '../../daemon/with-services.ts';
import { withStore } from '../../daemon/with-store.ts';
import type { ReviewView } from '../../domain/review/view.ts';
import { truncate } from '../../domain/text.ts';
import { renderReviewForTerminal } from '../../render/review/terminal.ts';
import { oneLine } from '../../render/terminal.ts';
import { reviewJson } from '../../review/json.ts';
import { withLocalDocuments } from '../../review/report/folder.ts';
import { loadReviewView, withStandings } from '../../review/use-cases/show.ts';
import type { Services } from '../../services/services.ts';
import { print, table } from '../output.ts';

type Options = { json?: boolean };

/** Several reviews, as of an audit of several projects, are a JSON array. */
export async function printReviews(services: Services, stored: ReviewView[], options: Options): Promise<void> {
  const views = await Promise.all(stored.map((view) => withLocalDocuments(services, view)));
  const json = views.map(reviewJson);
  const text = views.map(({ outcome, ...view }) =>
    outcome ? renderReviewForTerminal({ ...view, outcome }) : `Review ${view.review.id} has no verdict yet.`,
  );
  print(options, json.length === 1 ? json[0] : json, text.join('\n\n'));
}

export async function listReviews(options: Options): Promise<void> {
  const rows = await withStore(await loadSettings(), async (store) => withStandings(store, await store.reviews.list()));
  const lines = rows.map(({ id, openedAt, project, standing, title }) => [
    id,
    openedAt.slice(0, 10),
    project,
    standing,
    truncate(oneLine(title), 70),
  ]);
  print(options, rows, table(lines) || 'There are no reviews yet: start one with "warroom review".');
}

export async function showReview(reference: string, options: Options): Promise<void> {
  await withServices(await loadSettings(), 'file', async (services) =>
    printReviews(services, [await loadReviewView({ services }, reference)], options),
  );
}
