import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { kebab } from '../../domain/naming.ts';
import type { ConcludedReview } from '../../domain/review/view.ts';
import { writeAtomically } from '../../files/write-atomically.ts';
import { renderDailyReport } from '../../render/review/report.ts';
import type { Services } from '../../services/services.ts';

/** Whether `path` is now this review's. Several projects report at the same minute, so it is taken in one step. */
async function claim(path: string, marker: string): Promise<boolean> {
  try {
    await writeFile(path, marker, { flag: 'wx' });
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
    return (await readFile(path, 'utf8')).endsWith(marker);
  }
}

/** Writes the day's page in the wiki, and returns its path. It never replaces another review's. */
export async function writeDailyReport(
  { settings, redact }: Services,
  view: ConcludedReview,
  read: boolean,
): Promise<string> {
  const { id, project, scope, openedAt } = view.review;
  const day = new Date(openedAt).toLocaleDateString('sv', { timeZone: settings.config.dailyReview.timeZone });
  const ending = scope.commits.length > 0 ? `${scope.commits.length}commits` : 'no-changes';
  const folder = join(settings.wikiDir, 'code-reviews');
  const marker = `\n<!-- review ${id} -->\n`;
  await mkdir(folder, { recursive: true });
  for (let copy = 0; ; copy++) {
    const name = [day, copy > 0 && kebab(project.name), copy > 1 && copy, ending].filter(Boolean).join('-');
    const path = join(folder, `${name}.md`);
    if (!(await claim(path, marker))) continue;
    await writeAtomically(path, redact(renderDailyReport(view, day, read)) + marker);
    return path;
  }
}
