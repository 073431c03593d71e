import { join } from 'node:path';
import { type FixEnding, type FixPass, type FixResult, reasonsToHold } from '../../domain/review/fix.ts';
import { firstLine } from '../../domain/text.ts';
import { ensureComment } from '../../integrations/forge/comments.ts';
import { commitAuthorOf } from '../../integrations/forge/commit-author.ts';
import { pushToPull } from '../../integrations/forge/pull-branch.ts';
import { forgeOfPull } from '../../integrations/project-forge.ts';
import { withoutLocalPaths } from '../../render/local-paths.ts';
import { renderFix, renderFixCommit } from '../../render/review/fix.ts';
import { signingOf } from '../../services/commit-signing.ts';
import { commitFix } from '../../workspace/commit/commit-fix.ts';
import type { ReviewContext, ReviewServices } from '../context.ts';
import { reviewFolder } from '../report/folder.ts';
import { attemptOf, type Fix, loadFix, workspacesOf } from './load-fix.ts';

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
  const forge = await forgeOfPull(fix.review.project, pull.reference, context.settings.env);
  const author = await commitAuthorOf(fix.review.project, async () => forge);
  const change = { base: head, diff: attempt.diff, message, author, date: fix.openedAt, branch: branch ?? undefined };
  const signing = signingOf(context.settings.env, fix.review.project, store.records.memo(at.id));
  const made = await commitFix(workspaces, { ...change, ...signing }, signal);
  if (!made.ok) return { outcome: 'patch', reason: made.detail };
  const { commit } = made;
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
  const account = renderFix(await resultOf(context, fix, ending));
  const text = withoutLocalPaths(account, review.project.repo, [context.settings.home]);
  const comment = await ensureComment(forge, await forge.readPull(pull.number), `review-fix:${id}`, text);
  return { ...ending, comment };
}

/** `ending`, with what the last attempt said and how its checks went. */
async function resultOf(
  { store, redact }: ReviewServices,
  { id, findings }: Fix,
  ending: FixEnding,
): Promise<FixResult> {
  const [pass = '', attempt] = [...(await store.records.all(id, 'fix-attempt'))].at(-1) ?? [];
  const objections = ending.outcome === 'declined' ? await store.records.get(id, 'fix-objections', pass) : [];
  return {
    id,
    outcome: ending.outcome,
    reason: redact([ending.reason, ...(objections ?? []).map(firstLine)].join(' ')),
    resolutions: findings.flatMap(({ number, priority, title, path, line }) => {
      const resolution = attempt?.resolutions.find((one) => one.number === number);
      return resolution ? [{ ...resolution, priority, title, path, line }] : [];
    }),
    checks: (await store.records.get(id, 'fix-checks', pass)) ?? [],
    patchFile: null,
    commit: ending.commit ?? null,
    comment: ending.comment ?? null,
    undelivered: ending.undelivered ?? false,
  };
}

/** However a fix ended, its account and its last diff go into the review's folder. */
export async function closeFix(services: ReviewServices, id: string, ending: FixEnding): Promise<void> {
  const { store, settings, files, projects } = services;
  const fix = await loadFix(store, id);
  const stem = join(reviewFolder(settings, fix.review.name), id);
  const diff = (await store.records.latest(id, 'fix-attempt'))?.diff;
  const patchFile = diff ? await files.addressOf(`${stem}.patch`) : null;
  const result = { ...(await resultOf(services, fix, ending)), patchFile };
  if (diff) await files.write(`${stem}.patch`, diff);
  await files.write(`${stem}.md`, `${renderFix(result)}\n`);
  await store.records.put(fix.review.id, 'review-fix', result, id);
  await projects.clear(id);
}
