import type { HostRole } from '../../daemon/host-role.ts';
import { daemonIsRunning } from '../../daemon/presence.ts';
import { UnavailableError, UsageError } from '../../domain/errors.ts';
import type { Priority } from '../../domain/review/finding.ts';
import type { ReviewRequest } from '../../domain/review/request.ts';
import { type ConcludedReview, whyNotGreen } from '../../domain/review/view.ts';
import { renderSarif } from '../../render/sarif.ts';
import { loadConcluded } from '../../review/load-review.ts';
import { ensureReview, reviewersOnOffer } from '../../review/open-review.ts';
import { askAboutReview, reviewRun, startReview } from '../../review/use-cases/start.ts';
import { newRunId } from '../../services/runs.ts';
import { writeAtomically } from '../../store/shared/write-atomically.ts';
import { withoutPassword } from '../../workspace/git/remote.ts';
import { during } from '../../workspace/progress.ts';
import { print, say } from '../output.ts';
import { asksToPick, pickReviewers } from '../pick-reviewers.ts';
import { progressPrinter } from '../progress.ts';
import { reviewRequests } from '../review-requests.ts';
import { type CommandContext, withWorkflows } from '../with-workflows.ts';
import { type FixFlags, fixerFor } from './review-fix.ts';
import { printReviews } from './reviews.ts';

type Options = ReviewRequest & { json?: boolean; failOn?: Priority; resume?: string; sarif?: string } & FixFlags;

export async function review(targets: string[], options: Options, signal: AbortSignal, role: HostRole): Promise<void> {
  const { json: _, failOn, resume, sarif, fix, only, ...flags } = options;
  const fixer = fix ? fixerFor(only, options, signal) : null;
  const picks = resume === undefined && asksToPick(flags.reviewers);
  await withWorkflows({ signal, role }, async (context) => {
    const { services } = context;
    const { settings } = services;
    if (resume !== undefined) return ask(context, resume, targets.join(' ').trim(), options);
    const requests = reviewRequests(settings.config, targets, flags).map((request) => ({
      ...request,
      id: request.id ?? newRunId(),
    }));
    if (sarif && requests.length > 1) throw new UsageError('A SARIF file is about one project: audit them one by one.');
    for (const request of picks ? requests : []) {
      if (requests.length > 1) say(`For ${withoutPassword(request.repo ?? '')}:`);
      request.reviewers = await pickReviewers(await reviewersOnOffer(services, request, request.id), signal);
    }
    // With a daemon running, its settings decide. Without one, bad input fails here, without a wait for Temporal.
    // Its workers on other machines cannot see this one's checkout, so with them the review is opened here too.
    for (const request of daemonIsRunning(settings) && !services.files.shared ? [] : requests) {
      await during('opening the review', () => ensureReview(services, request, reviewRun(request.id)));
    }
    const unfixed: unknown[] = [];
    for (const request of requests) {
      await seeThrough(context, request, signal);
      // The review is printed whatever becomes of the fix.
      await fixer?.(context, request.id).catch((error) => unfixed.push(error));
    }
    const views = await Promise.all(requests.map(({ id }) => loadConcluded(services.store, id)));
    say('');
    await printReviews(services, views, options);
    if (sarif && views[0]) await writeSarif(sarif, views[0]);
    if (unfixed.length > 0) throw unfixed[0];
    const problem = views.map((view) => whyNotGreen(view, failOn)).find(Boolean);
    if (problem) throw new UnavailableError(problem);
  });
}

async function seeThrough(context: CommandContext, request: ReviewRequest, signal: AbortSignal): Promise<void> {
  const { store } = context.services;
  const { id, workflowId } = await startReview(context, request);
  try {
    await context.follow(workflowId, progressPrinter(store, id));
  } catch (error) {
    // A review that stopped early has a report too, which says why.
    if (signal.aborted || !(await store.records.get(id, 'review-report'))) throw error;
  }
}

async function writeSarif(file: string, view: ConcludedReview): Promise<void> {
  await writeAtomically(file, renderSarif(view)).catch((error: NodeJS.ErrnoException) => {
    throw new UsageError(`${file} cannot be written (${error.code}): give --sarif a file in a folder of yours.`);
  });
}

async function ask(context: CommandContext, reference: string, text: string, options: Options): Promise<void> {
  const { store } = context.services;
  if (text === '') throw new UsageError('The question is missing: write --resume ID "your question".');
  const question = { reviewId: reference, text, reviewer: options.reviewers?.[0] };
  const { id, workflowId, reviewId } = await askAboutReview(context, question);
  await context.follow(workflowId, progressPrinter(store, id));
  const exchange = await store.records.get(reviewId, 'review-exchange', id);
  print(options, { id: reviewId, ...exchange }, exchange?.answer ?? '');
}
