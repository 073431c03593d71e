import { tokenVariable, urlVariable } from '../http/service-variables.ts';
import { issueKey } from '../tracker/ticket-ids.ts';
import type { TrackerVendor } from '../vendor.ts';
import { webhook } from './webhook.ts';

const EXAMPLE = 'https://example.atlassian.net';

export const jira: TrackerVendor = {
  title: 'Jira',
  webhook,
  tracker: {
    nameSetting: "`jira` on the project to the Jira project's key",
    ticketId: issueKey,
    async connect(project, env, need) {
      const api = urlVariable(env, 'JIRA_API_URL', EXAMPLE)?.replace(/\/rest\/api\/\d$/, '');
      const url = need(api, `JIRA_API_URL to the site, such as ${EXAMPLE}`);
      const siteUrl = urlVariable(env, 'JIRA_SITE_URL', EXAMPLE) ?? url;
      const email = need(env.JIRA_EMAIL?.trim(), 'JIRA_EMAIL');
      const token = need(tokenVariable(env, 'JIRA_API_TOKEN'), 'JIRA_API_TOKEN');
      return new (await import('./tracker.ts')).JiraIssues({ project, url, siteUrl, email, token });
    },
  },
};
