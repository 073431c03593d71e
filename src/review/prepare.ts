import type { Contribution } from '../domain/review/finding.ts';
import { type Background, CARRIED_OVER, type Plan, type Review, type Workload } from '../domain/review/review.ts';
import { plural } from '../domain/text.ts';
import { sharesService } from '../evidence/regression/lanes.ts';
import type { FileDiff } from '../workspace/git/parse-diff.ts';
import { findAddedSecrets, findConflictMarkers } from './checks/added-lines.ts';
import { loadCode } from './code.ts';
import { collectBackground } from './collect.ts';
import type { ReviewServices } from './context.ts';
import { isProvable } from './proof/review-proof.ts';
import { writeInputs } from './report/folder.ts';
import { planReview } from './triage/plan-review.ts';

/** These read skipped files too: a key in `.env` or a conflict in a lock file is as bad as any. */
function scanLines(files: FileDiff[]): Contribution[] {
  const check = { kind: 'check', status: 'reviewed', reason: '' } as const;
  return [
    { name: 'conflict-markers', ...check, findings: findConflictMarkers(files) },
    { name: 'secrets', ...check, findings: findAddedSecrets(files) },
  ];
}

function planWhatIsNew(review: Review, files: FileDiff[], { rules, carried }: Background): Plan {
  const done = new Set(carried?.paths);
  const plan = planReview(review, files, rules.ignore, done);
  const reason = `${CARRIED_OVER} ${carried?.reviewId}`;
  return { ...plan, carried: [...done].map((path) => ({ path, status: 'reviewed', reason })) };
}

function describePlan({ packets, changedLines, skipped, tasks, carried = [] }: Plan): string {
  const reviewers = [...new Set(tasks.map(({ reviewer }) => reviewer.replace(/-reviewer$/, '')))];
  const size = `${plural(changedLines, 'line')} in ${plural(new Set(packets.flat()).size, 'file')}`;
  const kept = carried.length > 0 ? `, ${carried.length} carried over` : '';
  return `${size} for ${reviewers.join(', ') || 'no reviewer'}; ${skipped.length} skipped${kept}.`;
}

/** Collects the change and its background, decides who reads what, and runs the checks that only read lines. */
export async function prepareReview(services: ReviewServices, id: string): Promise<Workload> {
  const { reviews, records, events } = services.store;
  const review = await reviews.get(id);
  const code = await loadCode(services, review);
  const background = await collectBackground(services, review, code);
  const plan = planWhatIsNew(review, code.files, background);
  const changed = code.files.length > 0;
  await records.put(id, 'review-background', background);
  await records.put(id, 'review-plan', plan);
  if (changed) await records.put(id, 'review-contributions', scanLines(code.files), 'lines');
  await writeInputs(services, { review, background, plan, code });
  await events.add(id, { actor: 'triage', text: changed ? describePlan(plan) : 'There is nothing to review.' });
  const readable = plan.tasks.length > 0;
  return {
    reviewers: readable && review.model !== null,
    checks: changed,
    proof: changed && review.runsCode && isProvable(review.scope),
    checksFirst: review.runsCode && sharesService(review.project),
    secondOpinions: readable ? review.secondOpinions : [],
  };
}
