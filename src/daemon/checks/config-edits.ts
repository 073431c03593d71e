import { type Edit, editsFor, mergePatch, type Patch } from '../../config/describe-edit.ts';
import { selectProject } from '../../config/select-project.ts';
import type { Settings } from '../../config/settings.ts';
import { readUserText } from '../../text/read-user-text.ts';
import type { CheckResult } from './check.ts';
import type { CheckOptions } from './check-all.ts';

/** What the checks suggest, as edits of the config file, or as a new one. */
export async function configEdits(
  { config, configFile }: Settings,
  results: CheckResult[],
  { repo, cwd }: Pick<CheckOptions, 'repo' | 'cwd'>,
): Promise<(Edit & { file: string })[]> {
  let patch: Patch = {};
  for (const { subject, suggestion } of results) {
    if (!suggestion || subject === null) continue;
    const isNew = !Object.hasOwn(config.projects, subject);
    const project = {
      ...(isNew && { repo: selectProject(config, { repo: repo ?? cwd }, cwd).repo }),
      ...suggestion.project,
    };
    const own = Object.keys(project).length > 0 ? { projects: { [subject]: project } } : {};
    patch = mergePatch(patch, { ...own, ...suggestion.config });
  }
  if (Object.keys(patch).length === 0) return [];
  const edits = editsFor(configFile ? await readUserText(configFile) : '', patch);
  return edits.map((edit) => ({ file: configFile ?? 'warroom.yaml', ...edit }));
}
