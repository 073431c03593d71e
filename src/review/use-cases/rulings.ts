import { z } from 'zod';
import { selectProject } from '../../config/select-project.ts';
import type { DismissAction } from '../../domain/delivery.ts';
import { messageOf, NotFoundError, UsageError, WarroomError } from '../../domain/errors.ts';
import { cursor, pageOf, pageSize, parseAs, words } from '../../domain/request-fields.ts';
import { briefDismissal, MAX_REASON_CHARACTERS, type ProjectDismissal } from '../../domain/review/dismissal.ts';
import type { ReviewerStats } from '../../domain/review/follow-up.ts';
import { plural } from '../../domain/text.ts';
import { now } from '../../domain/time.ts';
import { forgeOfPull } from '../../integrations/project-forge.ts';
import { newRunId, requireRun } from '../../services/runs.ts';
import type { UseCaseContext } from '../../services/workflows.ts';
import { loadConcluded } from '../load-review.ts';
import { readDiscussion } from '../people/discussion.ts';
import { reviewerStats } from '../people/stats.ts';
import { applyReplies, recordDismissal, type Work, withdrawDismissal } from '../report/dismissals.ts';
import { postAgain } from '../report/post.ts';
import { seriesOf } from '../targets/scope.ts';

type Context = Pick<UseCaseContext, 'services'>;

export const STATS_REVIEWS = 500;

export const dismissalSchema = z.object({
  reason: words(MAX_REASON_CHARACTERS),
  by: words(100).optional().describe('Who rules so.'),
});
export const statsQuerySchema = z.object({ project: words(200).optional() });
export const rulingQuerySchema = statsQuerySchema.extend({ before: cursor, limit: pageSize });

/** What the CLI and the API say of a ruling. */
function rulingJson(dismissal: ProjectDismissal) {
  const { number, priority, path, line, title, foundBy } = dismissal.finding;
  const { project, reviewId: review } = dismissal;
  return { ...briefDismissal(dismissal), project, review, finding: { number, priority, path, line, title, foundBy } };
}

export type RulingJson = ReturnType<typeof rulingJson>;

/** `warning` says why a pull request does not show the change yet. */
export type RulingChange = { ruling: RulingJson; warning: string | null };

/** The ruling holds whether or not the host can be told. */
async function tellHosts({ services }: Context, works: Work[], reviewId: string): Promise<string | null> {
  try {
    for (const work of works) await postAgain(services, work);
    return null;
  } catch (error) {
    if (!(error instanceof WarroomError)) throw error;
    const text = services.redact(`The pull request will show this after its next review. ${messageOf(error)}`);
    await services.store.events.add(reviewId, { actor: 'post', text });
    return text;
  }
}

/** To dismiss a finding again replaces the reason. */
export async function dismissFinding(
  context: Context,
  reference: string,
  number: string | number,
  input: { reason?: string; by: string },
): Promise<RulingChange> {
  const { store, redact } = context.services;
  if (!input.reason?.trim()) throw new UsageError('A dismissal needs a reason: say why the finding does not apply.');
  const { reason, by = input.by } = parseAs(dismissalSchema, input, 'The dismissal');
  const { review, outcome } = await loadConcluded(store, (await requireRun(context, 'review', reference)).id);
  const finding = outcome.findings.find((one) => String(one.number) === String(number));
  if (!finding) {
    throw new NotFoundError(`Review ${review.id} has no finding ${number}: use the numbers in its report.`);
  }
  const work = { project: review.project.name, series: review.scope.series };
  const made = { id: newRunId(), reason: redact(reason), by, at: now(), ...work, reviewId: review.id, finding };
  await recordDismissal(context.services, made);
  return { ruling: rulingJson(made), warning: await tellHosts(context, [work], review.id) };
}

/** The finding counts again, and reviewers hear no more of the ruling. */
export async function removeRuling(context: Context, id: string): Promise<RulingChange> {
  const found = await context.services.store.dismissals.find(id.replaceAll('\0', ''));
  if (!found) throw new NotFoundError(`There is no ruling "${id}": "warroom reviews rulings" shows their ids.`);
  const { dismissal } = found;
  const works = await withdrawDismissal(context.services, dismissal);
  return { ruling: rulingJson(dismissal), warning: await tellHosts(context, works, dismissal.reviewId) };
}

/** A webhook only says where to look: who wrote what, and whether they may, is read from the host. */
export async function dismissByReply({ services }: Context, { project: name, number }: DismissAction): Promise<string> {
  const project = selectProject(services.settings.config, { project: name }, process.cwd());
  const forge = await forgeOfPull(project, `#${number}`, services.settings.env);
  const { replies, notes } = await readDiscussion(forge, number, services.redact);
  const work = { project: name, series: seriesOf(project, 'pull', number) };
  const applied = await applyReplies(services, work, replies);
  if (replies.length > 0) await postAgain(services, work);
  return [`Dismissed ${plural(applied, 'finding')}.`, ...notes].join(' ');
}

/** Newest first. */
export async function listRulings(
  { services }: Context,
  { project, before, limit }: z.infer<typeof rulingQuerySchema>,
): Promise<{ rulings: RulingJson[]; next: string | null }> {
  const { dismissals } = services.store;
  if (before && !(await dismissals.find(before))) {
    throw new NotFoundError(`There is no ruling "${before}": start from the first page.`);
  }
  const [rows, next] = pageOf(await dismissals.list({ project, after: before, limit: limit + 1 }), limit);
  return { rulings: rows.map(rulingJson), next };
}

export async function loadReviewerStats({ services }: Context, project?: string): Promise<ReviewerStats[]> {
  const outcomes = await services.store.reviews.outcomes({ project, limit: STATS_REVIEWS });
  return reviewerStats(outcomes.reverse());
}
