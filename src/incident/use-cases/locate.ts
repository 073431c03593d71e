import { z } from 'zod';
import { selectProject } from '../../config/select-project.ts';
import { UsageError } from '../../domain/errors.ts';
import type { Suspect } from '../../domain/evidence.ts';
import { MAX_COMPLAINT_CHARACTERS } from '../../domain/limits.ts';
import { words } from '../../domain/request-fields.ts';
import type { Services } from '../../services/services.ts';

export const locateSchema = z.strictObject({
  report: words(MAX_COMPLAINT_CHARACTERS).describe('What is wrong, with any stack trace or error message.'),
  project: words(200).optional().describe('Needed where there are several.'),
  repo: words(2000).optional().describe('A path or a URL, in place of a project.'),
  rev: words(200).optional().describe('Default: the default branch.'),
  limit: z.int().min(1).max(100).default(10),
});

/** The files most likely at fault, best first. */
export async function locateFiles(
  { services: { settings, projects } }: { services: Pick<Services, 'settings' | 'projects'> },
  { report, rev, limit, ...choice }: z.infer<typeof locateSchema>,
): Promise<{ files: Suspect[] }> {
  if (report.trim().length > MAX_COMPLAINT_CHARACTERS) {
    throw new UsageError(
      `The complaint is over ${MAX_COMPLAINT_CHARACTERS} characters: keep the part that shows the bug.`,
    );
  }
  const project = selectProject(settings.config, choice, process.cwd());
  const mirror = await projects.mirror(project);
  await mirror.fetch();
  return { files: await projects.locate({ project, base: await mirror.resolve(rev) }, report, limit) };
}
