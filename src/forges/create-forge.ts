import type { Project } from '../domain/project.ts';
import type { Mirror } from '../git/mirror.ts';
import type { Forge } from './forge.ts';
import { gitHubSettings } from './github-settings.ts';
import { LocalForge } from './local.ts';

export interface ForgeOptions {
  env: NodeJS.ProcessEnv;
  /** Where the local forge writes its pull requests. */
  pullRequestDir: string;
  /** Where the local forge keeps its branches. */
  openMirror: () => Promise<Mirror>;
}

/** GitHub if the project is there and credentials are set, else the local forge. It makes no request. */
export async function createForge(project: Project, { env, pullRequestDir, openMirror }: ForgeOptions): Promise<Forge> {
  const settings = await gitHubSettings(project, env);
  if (!settings) return new LocalForge(pullRequestDir, openMirror);
  // Octokit is slow to load, and a run with no GitHub should not pay for it.
  const { GitHubForge } = await import('./github.ts');
  return new GitHubForge(settings);
}
