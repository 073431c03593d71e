import type { Config } from '../../config/schema.ts';
import { selectProject } from '../../config/select-project.ts';
import type { Project } from '../../domain/project.ts';
import { FORGE_KINDS } from '../../domain/project-tracking.ts';
import type { ReviewRequest } from '../../domain/review/request.ts';
import { parsePullReference } from '../../integrations/project-forge.ts';
import { withoutPassword } from '../../workspace/git/remote.ts';
import { askCheckout, checkoutOf } from './revisions.ts';

/** The configured project that lives at `url`. */
function configuredAt(config: Config, url: string, cwd: string): string | undefined {
  const path = url.replace(/(\.git)?\/*$/, '').toLowerCase();
  const endsIn = (name?: string): boolean =>
    ['/', ':'].some((separator) => name && path.endsWith(separator + name.toLowerCase()));
  const [named] =
    Object.entries(config.projects).find(([, keys]) => FORGE_KINDS.some((kind) => endsIn(keys[kind]))) ?? [];
  if (named) return named;
  try {
    const { name } = selectProject(config, { repo: withoutPassword(url) }, cwd);
    return Object.hasOwn(config.projects, name) ? name : undefined;
  } catch {
    // A remote that points at a folder which is gone belongs to no project.
    return undefined;
  }
}

/** The project to review. A clone of a configured project is reviewed where it is, with that project's settings. */
export async function chooseProject(config: Config, request: ReviewRequest, cwd: string): Promise<Project> {
  const hosted = parsePullReference(request.targets?.[0] ?? '')?.repository?.url;
  if (hosted && !request.project && !request.repo) {
    return selectProject(config, { ...request, repo: configuredAt(config, hosted, cwd) ?? hosted }, cwd);
  }
  const project = selectProject(config, request, cwd);
  const folder = Object.hasOwn(config.projects, project.name) ? null : await checkoutOf(project.repo);
  if (!folder) return project;
  for (const remote of ['upstream', 'origin']) {
    const url = await askCheckout(folder, ['remote', 'get-url', remote]);
    const name = url && configuredAt(config, url, cwd);
    if (name) return selectProject(config, { ...request, project: name, repo: folder }, cwd);
  }
  return project;
}
