import { basename, join } from 'node:path';
import type { FixResult } from '../../domain/review/fix.ts';
import type { ReviewView } from '../../domain/review/view.ts';
import type { ReviewServices } from '../context.ts';
import { dailyFolder } from './daily-report.ts';
import { reviewFolder } from './folder.ts';

function withPatchIn(folder: string, fix: FixResult): FixResult {
  return { ...fix, patchFile: fix.patchFile && join(folder, basename(fix.patchFile)) };
}

/** The stored paths are the daemon's. This fetches the review's files, and names this machine's copies instead. */
export async function withLocalDocuments({ settings, files }: ReviewServices, view: ReviewView): Promise<ReviewView> {
  if (!files.shared || !view.report) return view;
  const folder = reviewFolder(settings, view.review.name);
  const report = join(view.review.scope.kind === 'daily' ? dailyFolder(settings) : folder, basename(view.report));
  await files.refresh(folder);
  await files.refresh(report);
  const fixes = view.fixes.map((fix) => withPatchIn(folder, fix));
  return { ...view, report, fixes };
}
