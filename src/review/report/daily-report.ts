import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { kebab } from '../../domain/naming.ts';
import type { ConcludedReview } from '../../domain/review/view.ts';
import { writeAtomically } from '../../files/write-atomically.ts';
import { renderDailyReport, renderMissedDay } from '../../render/review/report.ts';
import type { Services } from '../../services/services.ts';
import { now } from '../../store/tables.ts';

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

interface Page {
  id: string;
  project: string;
  /** ISO 8601. */
  at: string;
  ending: string;
  render: (day: string) => string;
}

/** Writes a page in the wiki, and returns its path. It never replaces another review's. */
async function writePage({ settings, redact }: Services, { id, project, at, ending, render }: Page): Promise<string> {
  const day = new Date(at).toLocaleDateString('sv', { timeZone: settings.config.dailyReview.timeZone });
  const folder = join(settings.wikiDir, 'code-reviews');
  const marker = `\n<!-- review ${id} -->\n`;
  await mkdir(folder, { recursive: true });
  for (let copy = 0; ; copy++) {
    const name = [day, copy > 0 && kebab(project), copy > 1 && copy, ending].filter(Boolean).join('-');
    const path = join(folder, `${name}.md`);
    if (!(await claim(path, marker))) continue;
    await writeAtomically(path, redact(render(day)) + marker);
    return path;
  }
}

export function writeDailyReport(services: Services, view: ConcludedReview, read: boolean): Promise<string> {
  const { id, project, scope, openedAt } = view.review;
  const ending = scope.commits.length > 0 ? `${scope.commits.length}commits` : 'no-changes';
  const render = (day: string): string => renderDailyReport(view, day, read);
  return writePage(services, { id, project: project.name, at: openedAt, ending, render });
}

/** Nobody watches a scheduled review, so one that cannot start says so where its page would have been. */
export async function reportMissedDay(services: Services, id: string, project: string, cause: string): Promise<void> {
  const render = (day: string): string => renderMissedDay(project, day, cause);
  await writePage(services, { id, project, at: now(), ending: 'not-reviewed', render });
}
