import { type FixEnding, type FixPass, reasonsToHold } from '../../domain/review/fix.ts';
import { ensureComment } from '../../integrations/forge/comments.ts';
import { pushToPull } from '../../integrations/forge/pull-branch.ts';
import { forgeOfPull } from '../../integrations/project-forge.ts';
import { withoutLocalPaths } from '../../render/local-paths.ts';
import { renderFix, renderFixCommit } from '../../render/review/fix.ts';
import { commitFix } from '../../workspace/commit/commit-fix.ts';
import type { ReviewContext, ReviewServices } from '../context.ts';
import { resultOf } from './close-fix.ts';
import { attemptOf, loadFix, workspacesOf } from './load-fix.ts';

/** Pushes an accepted fix to its pull request as one commit. Whatever is not pushed remains a patch. */
export async function deliverFix(context: ReviewContext, at: FixPass): Promise<FixEnding> {
  const { store, signal } = context;
  const [fix, attempt] = [await loadFix(store, at.id), await attemptOf(store, at)];
  if (attempt.diff === '') return { outcome: 'dismissed', reason: '' };
  const { pull } = fix;
  const { head, branch } = fix.review.scope;
  const holds = reasonsToHold(attempt, (await store.records.get(at.id, 'fix-checks', at.pass)) ?? []);
  if (!pull || holds.length > 0) return { outcome: 'patch', reason: holds.join(' ') };

  const workspaces = await workspacesOf(context, fix);
  const message = renderFixCommit(fix.review, await resultOf(context, fix, { outcome: 'pushed', reason: '' }));
  const made = await commitFix(
    workspaces,
    { base: head, diff: attempt.diff, message, date: fix.openedAt, branch: branch ?? undefined },
    signal,
  );
  if (!made.ok) return { outcome: 'patch', reason: made.detail };
  const { commit } = made;
  const forge = await forgeOfPull(fix.review.project, pull.reference, context.settings.env);
  const pushed = await pushToPull(forge, workspaces.mirror, { ...pull, commit }, signal);
  if (pushed === 'pushed') return { outcome: 'pushed', reason: '', commit };
  return { outcome: 'patch', reason: `${pull.url} has been pushed to since it was reviewed.` };
}

/** A pull request hears of a commit that it has got, and of findings that were all dismissed. */
export async function commentOnFix(context: ReviewServices, id: string, ending: FixEnding): Promise<FixEnding> {
  const fix = await loadFix(context.store, id);
  const { pull, review } = fix;
  if (!pull || ending.outcome === 'patch') return ending;
  const forge = await forgeOfPull(review.project, pull.reference, context.settings.env);
  const text = withoutLocalPaths(renderFix(await resultOf(context, fix, ending)), review.project.repo, [
    context.settings.home,
  ]);
  return {
    ...ending,
    comment: await ensureComment(forge, await forge.readPull(pull.number), `review-fix:${id}`, text),
  };
}
