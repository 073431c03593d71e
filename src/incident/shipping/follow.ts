import type { CaseFile, PullRequestOutcome, Revision } from '../../domain/case-file.ts';
import { UsageError } from '../../domain/errors.ts';
import { branchOf } from '../../domain/naming.ts';
import type { Declined, ShipAttempt } from '../../domain/shipping.ts';
import { shortSha, truncate } from '../../domain/text.ts';
import { now } from '../../domain/time.ts';
import { ensureComment } from '../../integrations/forge/comments.ts';
import type { Feedback } from '../../integrations/forge/feedback.ts';
import type { PullRequest } from '../../integrations/forge/forge.ts';
import { renderCommitMessage } from '../../render/commit-message.ts';
import { proofOf } from '../../render/facts.ts';
import { withoutLocalPaths } from '../../render/local-paths.ts';
import { inline, paragraphs } from '../../render/markdown.ts';
import { loadCaseFile, loadPass, type PassRef } from '../case-file.ts';
import type { IncidentContext } from '../context.ts';
import { whoTriesAgain } from '../investigation/diagnosis.ts';
import { lookForConflict } from './conflicts/look.ts';
import { planDoctorsMerge, reportMerge } from './conflicts/merge.ts';
import { commitConventionAt } from './conventions.ts';

export type News =
  | { kind: 'none' | 'merged' | 'ended' | 'stalled' }
  | { kind: 'conflict'; tip: string }
  | { kind: 'feedback'; pass: number; doctors: string[] };

const MAX_REVISIONS = 2;

async function conclude({ store }: IncidentContext, incidentId: string, aftermath: PullRequestOutcome): Promise<void> {
  await store.records.put(incidentId, 'aftermath', aftermath);
  await store.events.add(incidentId, { actor: 'follower', text: aftermath.detail });
}

function unanswered(
  { head, checks, failedChecks, changesRequested }: PullRequest & Feedback,
  { passes }: CaseFile,
): Revision['feedback'] {
  const failures = failedChecks.map(({ name, detail }) => `The check "${name}" failed.\n${detail}`).join('\n\n');
  const all = [
    ...(checks === 'failed' ? [[`checks-${head}`, failures]] : []),
    ...changesRequested.map(({ id, author, text }) => [`review-${id}`, `${author} requested changes.\n${text}`]),
  ];
  const answered = passes.flatMap(({ revision }) => Object.keys(revision?.feedback ?? {}));
  return Object.fromEntries(all.filter(([id = '']) => !answered.includes(id)));
}

/** Looks at the pull request once. `revisions` is how many the caller has dealt with, which makes a repeat safe. */
export async function checkPullRequest(context: IncidentContext, incidentId: string, revisions: number): Promise<News> {
  const { store, projects, signal, redact } = context;
  const file = await loadCaseFile(store, incidentId);
  const { incident, passes } = file;
  const first = passes.filter(({ revision }) => !revision).length;
  const pass = first + revisions + 1;
  const feedbackFor = { kind: 'feedback', pass, doctors: whoTriesAgain(file, first) } as const;
  if (passes[pass - 1]) return feedbackFor;

  const [forge, mirror] = await Promise.all([projects.forge(incident.project), projects.mirror(incident.project)]);
  if (!forge.hosted) await mirror.fetch(signal);
  const status = await forge.pullRequestStatus(mirror, branchOf(incident));
  if (!status) return { kind: 'none' };
  if (status.state !== 'open') {
    const detail =
      status.state === 'merged'
        ? 'The pull request was merged.'
        : 'The pull request was closed unmerged, so its fix is taken to be wrong.';
    await conclude(context, incidentId, { outcome: status.state, detail });
    return { kind: status.state === 'merged' ? 'merged' : 'ended' };
  }

  for (const text of status.unreadChecks) await store.events.add(incidentId, { actor: 'follower', text });
  const conflict = file.aftermath ? null : await lookForConflict(context, file, status);
  if (conflict?.by === 'git') return { kind: 'conflict', tip: conflict.tip };
  if (conflict?.by === 'doctor') {
    await store.records.put(incidentId, 'revision', conflict.revision, pass);
    return feedbackFor;
  }
  if (conflict) {
    await conclude(context, incidentId, { outcome: 'stalled', detail: conflict.detail });
    return { kind: 'stalled' };
  }

  const feedback = JSON.parse(redact(JSON.stringify(unanswered(status, file))));
  if (Object.keys(feedback).length === 0 || file.aftermath) return { kind: 'none' };
  const tries = passes.filter(({ revision }) => revision && revision.merge === undefined).length;
  if (!incident.model || tries >= MAX_REVISIONS) {
    const why = incident.model ? `warroom has had its ${MAX_REVISIONS} tries` : 'no model is set';
    await conclude(context, incidentId, {
      outcome: 'stalled',
      detail: `The pull request has failed checks or requested changes, and ${why}.`,
    });
    return { kind: 'stalled' };
  }

  await mirror.fetch(signal);
  const tip = await forge.fetchBranch(mirror, branchOf(incident));
  const base = tip && (await mirror.mergeBase(tip, await mirror.resolve()));
  if (!tip || !base) return { kind: 'none' };
  await store.events.add(incidentId, {
    actor: 'follower',
    text: `Feedback on ${shortSha(tip)} goes back to the doctors.`,
    occasion: pass,
  });
  const reproduction = file.proof?.reproduction ?? undefined;
  await store.records.put(incidentId, 'revision', { feedback, tip, base, reproduction }, pass);
  return feedbackFor;
}

/** Plans the commit that goes on top. Returns why there is none, or null if there is one. */
export async function planRevision(
  context: IncidentContext,
  request: ShipAttempt,
  pass: number,
): Promise<string | null> {
  const { store, projects, redact } = context;
  const { incidentId, attempt } = request;
  const file = await loadPass(store, { incidentId, pass });
  const { judgement, proof, revision, incident } = file;
  if (!revision || judgement?.verdict !== 'validated') return judgement?.reasoning ?? 'No verdict was reached.';
  if (judgement.confidence !== 'high')
    return `The validator had only ${judgement.confidence} confidence in the change.`;
  if (proof?.outcome !== 'proven') return proof?.summary ?? file.synthesis?.fixSummary ?? 'There is no change.';
  const mirror = await projects.mirrorAt({ project: incident.project, base: revision.tip });
  if (revision.merge !== undefined) return planDoctorsMerge(context, request, { ...file, proof, revision }, pass);
  if (proof.tree === (await mirror.treeOf(revision.tip))) return 'The doctors found nothing to change in the fix.';

  const convention = await commitConventionAt(mirror, revision.tip, file);
  const message = redact(renderCommitMessage({ ...file, amended: false }, convention));
  const plan = { base: proof.base, diff: proof.diff, proof, amended: false, message, date: now(), pushed: null };
  await store.records.put(incidentId, 'shipping-plan', { ...plan, revision: { pass, parent: revision.tip } }, attempt);
  return null;
}

/** Tells the pull request's readers what came of their feedback. */
export async function reportRevision(
  context: IncidentContext,
  ref: PassRef,
  obstacle: string | Declined | null,
): Promise<void> {
  const { store, projects, redact } = context;
  const { incident, synthesis, proof, revision } = await loadPass(store, ref);
  if (revision?.merge !== undefined) {
    // Once the commit is planned the merge is proven, and only its delivery can have failed.
    const plans = await store.records.values(incident.id, 'shipping-plan');
    const isFault = proof?.outcome === 'unfinished' || plans.some((plan) => plan.revision?.pass === ref.pass);
    return reportMerge(context, { incidentId: incident.id, tip: revision.tip, by: 'doctor', isFault }, obstacle);
  }
  const reason = typeof obstacle === 'string' ? obstacle : obstacle?.detail;
  const publish = (text: string): string => inline(truncate(withoutLocalPaths(text, incident.project.repo, []), 1500));
  const text = reason
    ? `warroom could not answer the feedback with a proven commit. ${publish(reason)}`
    : paragraphs(
        `warroom pushed a commit in answer to the feedback. ${publish(synthesis?.fixSummary ?? '')}`,
        `**Proof:** ${publish(proofOf(proof))}`,
      );
  const forge = await projects.forge(incident.project);
  const pull = await forge.findPullRequest(branchOf(incident));
  if (!pull) throw new UsageError(`The branch ${branchOf(incident)} has no pull request to comment on: ship it first.`);
  await ensureComment(forge, pull, `${incident.id}-revision-${ref.pass}`, redact(text));
  const event = reason ? `No revision was pushed. ${redact(reason)}` : 'Pushed a newly proven commit.';
  await store.events.add(incident.id, { actor: 'follower', text: event, occasion: ref.pass });
}
