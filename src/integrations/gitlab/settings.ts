import type { Project } from '../../domain/project.ts';
import { repositoryPath } from '../forge/repository-path.ts';
import { tokenVariable, urlVariable } from '../http/service-variables.ts';

export interface GitLabSettings {
  /** `group/name`, which the API takes in place of the project's id. */
  path: string;
  /** The instance's address, without `/api/v4`. */
  host: string;
  token: string;
}

function hostIn(env: NodeJS.ProcessEnv): string {
  const url = urlVariable(env, 'GITLAB_API_URL', 'https://gitlab.example.com/api/v4');
  return url?.replace(/\/api\/v4$/, '') ?? 'https://gitlab.com';
}

/** The project's `group/name` on GitLab; null if it is not there. */
export function gitLabRepository(project: Project, env: NodeJS.ProcessEnv): string | null {
  if (project.gitlab) return project.gitlab;
  return project.github ? null : repositoryPath(project.repo, [new URL(hostIn(env)).hostname]);
}

/** How to reach the project on GitLab; null if it is not there, or if no token is set. */
export function gitLabSettings(project: Project, env: NodeJS.ProcessEnv): GitLabSettings | null {
  const path = gitLabRepository(project, env);
  const token = path && tokenVariable(env, 'GITLAB_TOKEN');
  return path && token ? { path, host: hostIn(env), token } : null;
}
