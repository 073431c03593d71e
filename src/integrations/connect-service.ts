import { UsageError } from '../domain/errors.ts';
import type { Project } from '../domain/project.ts';
import type { TrackerKind } from '../domain/project-tracking.ts';
import { gitHubRepository, gitHubSettings } from './github/settings.ts';
import { gitLabRepository, gitLabSettings } from './gitlab/settings.ts';
import { tokenVariable, urlVariable } from './http/service-variables.ts';
import type { IssueService } from './tracker/issue-service.ts';

const JIRA_EXAMPLE = 'https://example.atlassian.net';

/** The project's issues on an outside service. Each adapter, and so its SDK, is loaded only when it is needed. */
export async function connectService(
  kind: Exclude<TrackerKind, 'builtin'>,
  project: Project,
  env: NodeJS.ProcessEnv,
): Promise<IssueService> {
  const need = <T>(value: T | null | undefined, what: string): T => {
    if (value) return value;
    throw new UsageError(`Cannot reach the ${kind} tickets of the project ${project.name}: set ${what}.`);
  };
  switch (kind) {
    case 'github': {
      need(gitHubRepository(project, env), '`github: owner/name` on the project');
      const settings = need(
        await gitHubSettings(project, env),
        'GITHUB_TOKEN, or GITHUB_APP_ID and GITHUB_APP_PRIVATE_KEY',
      );
      return new (await import('./github/tracker.ts')).GitHubIssues(settings, project.assignee);
    }
    case 'gitlab': {
      need(gitLabRepository(project, env), '`gitlab: group/name` on the project');
      const settings = need(gitLabSettings(project, env), 'GITLAB_TOKEN');
      return new (await import('./gitlab/tracker.ts')).GitLabIssues(settings, project.assignee);
    }
    case 'linear': {
      const url = 'https://api.linear.app/graphql';
      const settings = {
        team: need(project.linear, "`linear` on the project to the team's key"),
        url: urlVariable(env, 'LINEAR_API_URL', url) ?? url,
        apiKey: need(tokenVariable(env, 'LINEAR_API_KEY'), 'LINEAR_API_KEY'),
      };
      return new (await import('./linear/tracker.ts')).LinearIssues(settings, project.assignee);
    }
    case 'jira': {
      const site = urlVariable(env, 'JIRA_API_URL', JIRA_EXAMPLE)?.replace(/\/rest\/api\/\d$/, '');
      const settings = {
        project: need(project.jira, "`jira` on the project to the Jira project's key"),
        url: need(site, `JIRA_API_URL to the site, such as ${JIRA_EXAMPLE}`),
        email: need(env.JIRA_EMAIL?.trim(), 'JIRA_EMAIL'),
        token: need(tokenVariable(env, 'JIRA_API_TOKEN'), 'JIRA_API_TOKEN'),
      };
      return new (await import('./jira/tracker.ts')).JiraIssues(settings, project.assignee);
    }
  }
}
