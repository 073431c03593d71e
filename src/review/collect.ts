import { UsageError } from '../domain/errors.ts';
import type { TrackedFinding } from '../domain/review/finding.ts';
import type { Background, Discussion, Review } from '../domain/review/review.ts';
import { forgeOfPull } from '../integrations/project-forge.ts';
import type { Code } from './code.ts';
import type { ReviewServices } from './context.ts';
import { readConventions } from './conventions.ts';
import { linkedTicket } from './linked-ticket.ts';
import { relevantDismissals } from './people/briefing.ts';
import { carryOver } from './people/carry-over.ts';
import { readDiscussion } from './people/discussion.ts';
import { applyReplies } from './report/dismissals.ts';

const MAX = { misses: 10, earlierReviews: 30 };

/** Reads a pull request's comments, and acts on the replies that dismiss findings. The review can do without them. */
async function discussionOf(
  services: ReviewServices,
  review: Review,
  notes: string[],
): Promise<Discussion | undefined> {
  const { project, scope } = review;
  if (!scope.pull) return undefined;
  try {
    const forge = await forgeOfPull(project, scope.pull.reference, services.settings.env);
    const { notes: more, ...discussion } = await readDiscussion(forge, scope.pull.number, services.redact);
    notes.push(...more);
    await applyReplies(services, { project: project.name, series: scope.series }, discussion.replies);
    return discussion;
  } catch (error) {
    // An outage is waited out, since a review that has not read the comments would repeat them.
    if (!(error instanceof UsageError)) throw error;
    notes.push(`The comments on the pull request could not be read. ${error.message}`);
    return undefined;
  }
}

/** Each finding of the latest reviews of the same work, as it was last seen. */
async function earlierFindings({ store }: ReviewServices, { project, scope }: Review): Promise<TrackedFinding[]> {
  const filter = { project: project.name, series: scope.series, state: 'finished', limit: MAX.earlierReviews } as const;
  const latest = new Map<string, TrackedFinding>();
  for (const { id } of (await store.reviews.list(filter)).reverse()) {
    const { findings = [], resolved = [] } = (await store.records.get(id, 'review-outcome')) ?? {};
    for (const finding of [...resolved, ...findings]) latest.set(finding.identity, finding);
  }
  // A review of some files says nothing of the others.
  return [...latest.values()].filter(({ path }) => path === '' || (scope.paths?.includes(path) ?? true));
}

export async function collectBackground(services: ReviewServices, review: Review, code: Code): Promise<Background> {
  const { conventions, rules, notes } = await readConventions(review, code);
  const touched = new Set(code.files.flatMap(({ path, oldPath }) => [path, oldPath]));
  const misses = await services.store.reviews.misses(review.project.name);
  const discussion = await discussionOf(services, review, notes);
  const dismissals = await services.store.dismissals.list({ project: review.project.name });
  const background: Background = {
    conventions,
    rules,
    ticket: await linkedTicket(services, review, notes),
    misses: misses.filter(({ path }) => touched.has(path)).slice(0, MAX.misses),
    earlier: await earlierFindings(services, review),
    dismissals: relevantDismissals(dismissals, [...touched]),
    discussion,
    notes,
  };
  return { ...background, carried: await carryOver(services.store, review, background, code.files) };
}
