import type { Project } from '../domain/project.ts';
import { type Files, localFiles } from '../store/shared/files.ts';
import type { Mirror } from '../workspace/git/mirror.ts';
import type { Forge } from './forge/forge.ts';
import { gitHubSettings } from './github/settings.ts';
import { gitLabSettings } from './gitlab/settings.ts';
import { LocalForge } from './local/forge.ts';

export interface ForgeOptions {
  env: NodeJS.ProcessEnv;
  /** Where the local forge writes its pull requests. */
  pullRequestDir: string;
  files?: Files;
  /** Where the local forge keeps its branches. */
  openMirror: () => Promise<Mirror>;
}

/** GitHub or GitLab if the project is there and credentials are set, else the local forge. It makes no request. */
export async function createForge(project: Project, options: ForgeOptions): Promise<Forge> {
  const { env, pullRequestDir, files = localFiles, openMirror } = options;
  // The SDKs are slow to load, and a run that uses neither should not pay for them.
  const github = await gitHubSettings(project, env);
  if (github) return new (await import('./github/forge.ts')).GitHubForge(github);
  const gitlab = gitLabSettings(project, env);
  if (gitlab) return new (await import('./gitlab/forge.ts')).GitLabForge(gitlab);
  return new LocalForge(pullRequestDir, files, openMirror);
}
