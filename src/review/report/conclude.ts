import type { Step } from '../../domain/agent-run.ts';
import type { Finding } from '../../domain/review/finding.ts';
import {
  type Background,
  type Outcome,
  type Plan,
  readsWholeFiles,
  type TargetKind,
} from '../../domain/review/review.ts';
import { settleAll, settleCheck, statementsOf } from '../../domain/review/settle.ts';
import { judge } from '../../domain/review/verdict.ts';
import { earned } from '../../domain/review/view.ts';
import { plural } from '../../domain/text.ts';
import { sourceOf } from '../code.ts';
import type { ReviewServices, ReviewStores } from '../context.ts';
import { findingHistory } from '../findings/history.ts';
import { loadCandidates } from '../findings/sift.ts';
import { track } from '../findings/track.ts';
import { type LoadedReview, loadReviewWithCode } from '../load-review.ts';
import { markAlreadyRaised } from '../people/already-raised.ts';
import { leadTask } from '../triage/choose-reviewers.ts';
import { filesRead } from '../triage/files-read.ts';
import { coverageOf } from './coverage.ts';
import { applyReplies } from './dismissals.ts';
import { withSurroundings } from './surroundings.ts';

const MAX_PRAISE = 3;
const HINTS: Partial<Record<TargetKind, string>> = {
  local: ' Name a branch, a commit, a pull request or files to review those.',
  branch: ' Name an earlier --base to review what the two have in common.',
};

async function stepsOfUnshown({ agents }: ReviewStores, id: string, plan: Plan): Promise<Map<string, Step[]>> {
  const unshown = plan.tasks.filter((task) => filesRead(plan, task, []).length < task.paths.length);
  return new Map(await Promise.all(unshown.map(async ({ key }) => [key, await agents.steps(`${id}-${key}`)] as const)));
}

function plainSummary({ review, code, plan }: LoadedReview): string {
  if (plan.tasks.length + plan.overflow.length > 0)
    return `${plural(code.files.length, 'file')}, with ${plural(plan.changedLines, 'line')} to read.`;
  if (code.files.length > 0 || review.scope.leftOut?.length)
    return 'There is nothing to review: every file is skipped, and the report says why.';
  return `There is nothing to review: no changes.${HINTS[review.scope.kind] ?? ''}`;
}

function carriedNote({ carried }: Background): string[] {
  if (!carried?.paths.length) return [];
  return [
    `Carried over from review ${carried.reviewId}: ${plural(carried.paths.length, 'file')} with the same change.`,
  ];
}

async function accountOf(
  { records }: ReviewStores,
  loaded: LoadedReview,
): Promise<Pick<Outcome, 'summary' | 'doneWell' | 'requirements'>> {
  const { review, plan, background } = loaded;
  const submissions = await records.all(review.id, 'review-submission');
  const lead = submissions.get(`${review.id}-${leadTask(plan)?.key}`);
  const all = [...(lead ? [lead] : []), ...submissions.values()];
  const before = background.carried && (await records.get(background.carried.reviewId, 'review-outcome'));
  if (before && plan.tasks.length === 0) {
    return { summary: before.summary, doneWell: before.doneWell, requirements: before.requirements };
  }
  return {
    summary: all[0]?.summary ?? plainSummary(loaded),
    doneWell: [...new Set(all.flatMap(({ doneWell }) => doneWell))].slice(0, MAX_PRAISE),
    requirements: (background.ticket && all.find(({ requirements }) => requirements.length > 0)?.requirements) || [],
  };
}

/** A model may repeat a secret that it has read, so each text is redacted before any report is made of it. */
function redacted(outcome: Outcome, redact: ReviewServices['redact']): Outcome {
  return JSON.parse(JSON.stringify(outcome), (_, value) => (typeof value === 'string' ? redact(value) : value));
}

/** Applies the rulings, tracks the findings against earlier reviews, and reaches the verdict. */
export async function concludeReview(services: ReviewServices, id: string): Promise<void> {
  const { store } = services;
  const loaded = await loadReviewWithCode(services, id);
  const { review, background, plan, code } = loaded;
  const sifted = await store.records.get(id, 'review-sifted');
  if (!sifted) throw new Error(`The findings of review ${id} have not been sifted.`);
  const others = (await store.records.values(id, 'review-contributions')).flat();
  const coverage = coverageOf(
    review,
    plan,
    await store.agents.ofRun(id),
    others,
    await stepsOfUnshown(store, id, plan),
  );
  const { upheld, rejected } = settleAll(await loadCandidates(store, id), statementsOf(review.scope));
  const certain = others.filter(({ kind }) => kind === 'check').flatMap(({ findings }) => findings.map(settleCheck));
  const source = sourceOf(code, services);
  const tracked = track({
    upheld: [...certain, ...upheld],
    rejected,
    ...(await findingHistory(store, loaded, source)),
    files: code.files,
    keepsNits: readsWholeFiles(review.scope),
    finished: coverage.participants.filter(({ status }) => status === 'reviewed').map(({ name }) => name),
  });
  const stands = (side: Finding): boolean =>
    tracked.findings.some(({ path, line, title }) => path === side.path && line === side.line && title === side.title);
  const findings = await withSurroundings({ mirror: code.mirror, source, scope: review.scope }, tracked.findings);
  const outcome: Outcome = {
    ...earned(judge(tracked.findings, coverage.gaps.length === 0), coverage),
    ...(await accountOf(store, loaded)),
    ...tracked,
    findings: markAlreadyRaised(findings, background.discussion),
    // A daily review reads other commits each time, so it cannot tell what was mended.
    resolved: review.scope.kind === 'daily' ? [] : tracked.resolved,
    rejected: [...sifted.rejected, ...rejected],
    contradictions: sifted.contradictions.filter(({ sides }) => sides.every(stands)),
    ...coverage,
    notes: [...review.scope.notes, ...background.notes, ...carriedNote(background)],
  };
  await store.records.put(id, 'review-outcome', redacted(outcome, services.redact));
  // With no memory of earlier reviews, as in CI, it is only here that a reply meets its finding.
  const work = { project: review.project.name, series: review.scope.series };
  await applyReplies(services, work, background.discussion?.replies ?? []);
}
