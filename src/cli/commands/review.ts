import { randomBytes } from 'node:crypto';
import { loadSettings } from '../../config/settings.ts';
import { follow } from '../../daemon/follow.ts';
import { daemonIsRunning } from '../../daemon/presence.ts';
import { reviewRun } from '../../review/use-cases/start.ts';
import { type TemporalHost, withTemporalHost } from '../../daemon/temporal-host.ts';
import { withServices } from '../../daemon/with-services.ts';
import { UnavailableError, UsageError } from '../../domain/errors.ts';
import type { Priority } from '../../domain/review/finding.ts';
import type { ReviewRequest } from '../../domain/review/request.ts';
import { type ConcludedReview, whyNotGreen } from '../../domain/review/view.ts';
import { renderSarif } from '../../render/sarif.ts';
import { loadConcluded } from '../../review/load-review.ts';
import { ensureReview } from '../../review/open-review.ts';
import type { Services } from '../../services/services.ts';
import { writeAtomically } from '../../store/shared/write-atomically.ts';
import { print, say } from '../output.ts';
import { progressPrinter } from '../progress.ts';
import { reviewRequests } from '../review-requests.ts';
import { type FixFlags, fixerFor } from './review-fix.ts';
import { printReviews } from './reviews.ts';

type Options = ReviewRequest & { json?: boolean; failOn?: Priority; resume?: string; sarif?: string } & FixFlags;

const newId = (): string => randomBytes(4).toString('hex');

export async function review(targets: string[], options: Options, signal: AbortSignal): Promise<void> {
  const { json: _, failOn, resume, sarif, fix, only, ...flags } = options;
  const fixer = fix ? fixerFor(only, options, signal) : null;
  const settings = await loadSettings();
  await withServices(settings, 'file', async (services) => {
    if (resume !== undefined) return ask(services, resume, targets.join(' ').trim(), options, signal);
    const requests = reviewRequests(settings.config, targets, flags).map((request) => ({ ...request, id: newId() }));
    if (sarif && requests.length > 1) throw new UsageError('A SARIF file is about one project: audit them one by one.');
    // With a daemon running, its settings decide. Without one, bad input fails here, before Temporal starts.
    // Its workers on other machines cannot see this one's checkout, so with them the review is opened here too.
    for (const request of daemonIsRunning(settings) && !services.files.shared ? [] : requests) {
      await ensureReview(services, request, { id: request.id, workflowId: reviewRun('review', request).workflowId });
    }
    const unfixed: unknown[] = [];
    await withTemporalHost(services, { say }, async (temporalHost) => {
      for (const request of requests) {
        await seeThrough(services, temporalHost, request, signal);
        // The review is printed whatever becomes of the fix.
        await fixer?.(services.store, temporalHost, request.id).catch((error) => unfixed.push(error));
      }
    });
    const views = await Promise.all(requests.map(({ id }) => loadConcluded(services.store, id)));
    say('');
    await printReviews(services, views, options);
    if (sarif && views[0]) await writeSarif(sarif, views[0]);
    if (unfixed.length > 0) throw unfixed[0];
    const problem = views.map((view) => whyNotGreen(view, failOn)).find(Boolean);
    if (problem) throw new UnavailableError(problem);
  });
}

async function seeThrough(
  { store }: Services,
  temporalHost: TemporalHost,
  request: { id: string },
  signal: AbortSignal,
): Promise<void> {
  try {
    await follow(temporalHost, { ...reviewRun('review', request), tick: progressPrinter(store, request.id) }, signal);
  } catch (error) {
    // A review that stopped early has a report too, which says why.
    if (signal.aborted || !(await store.records.get(request.id, 'review-report'))) throw error;
  }
}

async function writeSarif(file: string, view: ConcludedReview): Promise<void> {
  await writeAtomically(file, renderSarif(view)).catch((error: NodeJS.ErrnoException) => {
    throw new UsageError(`${file} cannot be written (${error.code}): give --sarif a file in a folder of yours.`);
  });
}

async function ask(
  services: Services,
  reference: string,
  text: string,
  options: Options,
  signal: AbortSignal,
): Promise<void> {
  const { store } = services;
  if (text === '') throw new UsageError('The question is missing: write --resume ID "your question".');
  const reviewId = (await loadConcluded(store, reference)).review.id;
  const question = { id: newId(), reviewId, text, reviewer: options.reviewers?.[0] };
  const run = { ...reviewRun('reviewQuestion', question), tick: progressPrinter(store, question.id) };
  await withTemporalHost(services, { say }, (temporalHost) => follow(temporalHost, run, signal));
  const exchange = await store.records.get(reviewId, 'review-exchange', question.id);
  print(options, { id: reviewId, ...exchange }, exchange?.answer ?? '');
}
