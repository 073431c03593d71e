import { join } from 'node:path';
import type { Settings } from '../../config/settings.ts';
import { kebab } from '../../domain/naming.ts';
import type { ConcludedReview } from '../../domain/review/view.ts';
import { now } from '../../domain/time.ts';
import { renderDailyReport, renderMissedDay } from '../../render/review/report.ts';
import type { Files } from '../../store/shared/files.ts';
import type { ReviewServices } from '../context.ts';

export function dailyFolder({ wikiDir }: Settings): string {
  return join(wikiDir, 'code-reviews');
}

/** Whether `path` is now this review's. Several projects report at the same minute, so it is taken in one step. */
async function claim(files: Files, path: string, marker: string): Promise<boolean> {
  return (await files.create(path, marker)) || String(await files.read(path)).endsWith(marker);
}

interface Page {
  id: string;
  project: string;
  /** ISO 8601. */
  at: string;
  ending: string;
  render: (day: string) => string;
}

/** Writes a page in the wiki, and returns its path. It never replaces another review's. */
async function writePage(
  { settings, files, redact }: ReviewServices,
  { id, project, at, ending, render }: Page,
): Promise<string> {
  const day = new Date(at).toLocaleDateString('sv', { timeZone: settings.config.dailyReview.timeZone });
  const folder = dailyFolder(settings);
  const marker = `\n<!-- review ${id} -->\n`;
  for (let copy = 0; ; copy++) {
    const name = [day, copy > 0 && kebab(project), copy > 1 && copy, ending].filter(Boolean).join('-');
    const path = join(folder, `${name}.md`);
    if (!(await claim(files, path, marker))) continue;
    await files.write(path, redact(render(day)) + marker);
    return files.addressOf(path);
  }
}

export function writeDailyReport(services: ReviewServices, view: ConcludedReview, read: boolean): Promise<string> {
  const { id, project, scope, openedAt } = view.review;
  const ending = scope.commits.length > 0 ? `${scope.commits.length}commits` : 'no-changes';
  const render = (day: string): string => renderDailyReport(view, day, read);
  return writePage(services, { id, project: project.name, at: openedAt, ending, render });
}

/** Nobody watches a scheduled review, so one that cannot start says so where its page would have been. */
export async function reportMissedDay(
  services: ReviewServices,
  id: string,
  project: string,
  cause: string,
): Promise<void> {
  const render = (day: string): string => renderMissedDay(project, day, cause);
  await writePage(services, { id, project, at: now(), ending: 'not-reviewed', render });
}
