import type { ForgeTerms } from '../forge/hosted-forge.ts';
import { issueNumber } from '../tracker/ticket-ids.ts';
import type { ForgeVendor } from '../vendor.ts';
import { actionsRun } from './actions.ts';
import { gitHubSettings, repositoryIn } from './settings.ts';
import { webhook } from './webhook.ts';

const terms: ForgeTerms = { noun: 'pull request', numberSign: '#', suggestionLanguage: () => 'suggestion' };

export const github: ForgeVendor = {
  title: 'GitHub',
  webhook,
  keyFiles: ['GITHUB_APP_PRIVATE_KEY'],
  forge: {
    ...terms,
    tokenVariable: 'GITHUB_TOKEN',
    urlVariable: 'GITHUB_API_URL',
    pullPath: /^((?:\/[\w.-]+){2})\/pull\/([1-9]\d{0,8})(?:[/.]|$)/,
    repositoryIn,
    ciRun: actionsRun,
    async connect(repository, env, gitUrl) {
      const settings = await gitHubSettings(repository, env);
      return settings && new (await import('./forge.ts')).GitHubForge(settings, terms, gitUrl);
    },
  },
  tracker: {
    nameSetting: '`github: owner/name` on the project',
    ticketId: issueNumber,
    async connect(name, env, need) {
      const settings = need(
        await gitHubSettings(name, env),
        'GITHUB_TOKEN, or GITHUB_APP_ID and GITHUB_APP_PRIVATE_KEY',
      );
      return new (await import('./tracker.ts')).GitHubIssues(settings);
    },
  },
};
