import type { Env } from '../../config/variables.ts';
import { defuseQuickActions } from '../../render/references.ts';
import type { ForgeTerms } from '../forge/hosted-forge.ts';
import { repositoryPath } from '../forge/repository-path.ts';
import { tokenVariable, urlVariable } from '../http/service-variables.ts';
import { issueNumber } from '../tracker/ticket-ids.ts';
import type { ForgeVendor } from '../vendor.ts';
import { gitLabCiRun } from './ci.ts';
import { webhook } from './webhook.ts';

const terms: ForgeTerms = {
  noun: 'merge request',
  numberSign: '!',
  suggestionLanguage: (code, above) => (defuseQuickActions(code) === code ? `suggestion:-${above}+0` : null),
};

function hostIn(env: Env): string {
  const url = urlVariable(env, 'GITLAB_API_URL', 'https://gitlab.example.com/api/v4');
  return url?.replace(/\/api\/v4$/, '') ?? 'https://gitlab.com';
}

export const gitlab: ForgeVendor = {
  title: 'GitLab',
  webhook,
  forge: {
    ...terms,
    tokenVariable: 'GITLAB_TOKEN',
    urlVariable: 'GITLAB_API_URL',
    pullPath: /^((?:\/[\w.-]+){2,}?)(?:\/-)?\/merge_requests\/([1-9]\d{0,8})(?:[/.]|$)/,
    repositoryIn: (url, env) => repositoryPath(url, [new URL(hostIn(env)).hostname]),
    ciRun: gitLabCiRun,
    async connect(path, env, gitUrl) {
      const token = tokenVariable(env, 'GITLAB_TOKEN');
      if (!token) return null;
      return new (await import('./forge.ts')).GitLabForge({ path, token, host: hostIn(env) }, terms, gitUrl);
    },
  },
  tracker: {
    nameSetting: '`gitlab: group/name` on the project',
    ticketId: issueNumber,
    async connect(path, env, need) {
      const token = need(tokenVariable(env, 'GITLAB_TOKEN'), 'GITLAB_TOKEN');
      return new (await import('./tracker.ts')).GitLabIssues({ path, token, host: hostIn(env) });
    },
  },
};
