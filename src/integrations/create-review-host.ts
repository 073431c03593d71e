import { UsageError } from '../domain/errors.ts';
import type { Project } from '../domain/project.ts';
import { tryGit } from '../workspace/git/git.ts';
import { isCheckout, localFolder } from '../workspace/git/local-repository.ts';
import { withoutPassword } from '../workspace/git/remote.ts';
import type { PullReference } from './forge/pull-reference.ts';
import type { ReviewHost } from './forge/review-host.ts';
import { gitHubSettings } from './github/settings.ts';
import { gitLabSettings } from './gitlab/settings.ts';

/** Where a checkout's pull requests are: a fork's `origin` is the fork, and its `upstream` the repository. */
async function remoteOf(folder: string): Promise<string | null> {
  for (const name of ['upstream', 'origin']) {
    const { exitCode, stdout } = await tryGit(['-C', folder, 'remote', 'get-url', name], { userConfig: true });
    if (exitCode === 0) return stdout.toString().trim();
  }
  return null;
}

/**
 * The host of the repository that `reference` names, else of the project's. It makes no request, and a token only
 * ever goes to the host that it is configured for, whatever a URL says.
 */
export async function createReviewHost(
  project: Project,
  { repository }: Pick<PullReference, 'repository'>,
  env: NodeJS.ProcessEnv,
): Promise<ReviewHost> {
  const checkout = (await isCheckout(project.repo)) ? localFolder(project.repo) : null;
  const repo = repository?.url ?? (checkout && (await remoteOf(checkout))) ?? project.repo;
  const hosted = repository ? { ...project, repo, github: undefined, gitlab: undefined } : { ...project, repo };
  // The project's own URL is known to work; otherwise git goes over HTTPS, with the token.
  const gitUrl = repository || checkout ? undefined : project.repo;

  // The clients are slow to load, and a review of local changes should not pay for them.
  const gitHub = repository?.kind === 'gitlab' ? null : await gitHubSettings(hosted, env);
  if (gitHub) return new (await import('./github/review-host.ts')).GitHubHost(gitHub, gitUrl);
  const gitLab = repository?.kind === 'github' ? null : gitLabSettings(hosted, env);
  if (gitLab) return new (await import('./gitlab/review-host.ts')).GitLabHost(gitLab, gitUrl);
  throw new UsageError(
    `Cannot reach the pull requests of ${withoutPassword(repo)}: set GITHUB_TOKEN or GITLAB_TOKEN, and GITHUB_API_URL or GITLAB_API_URL for a host of your own.`,
  );
}
