import { join } from 'node:path';
import type { FixEnding, FixResult } from '../../domain/review/fix.ts';
import { firstLine } from '../../domain/text.ts';
import { renderFix } from '../../render/review/fix.ts';
import type { ReviewServices } from '../context.ts';
import { reviewFolder } from '../report/folder.ts';
import { type Fix, loadFix } from './load-fix.ts';

/** `ending`, with what the last attempt said and how its checks went. */
export async function resultOf(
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
  const result = {
    ...(await resultOf(services, fix, ending)),
    patchFile: diff ? await files.addressOf(`${stem}.patch`) : null,
  };
  if (diff) await files.write(`${stem}.patch`, diff);
  await files.write(`${stem}.md`, `${renderFix(result)}\n`);
  await store.records.put(fix.review.id, 'review-fix', result, id);
  await projects.clear(id);
}
