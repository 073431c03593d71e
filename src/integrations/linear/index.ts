import { tokenVariable, urlVariable } from '../http/service-variables.ts';
import { issueKey } from '../tracker/ticket-ids.ts';
import type { TrackerVendor } from '../vendor.ts';
import { webhook } from './webhook.ts';

const API_URL = 'https://api.linear.app/graphql';
const UPLOADS_URL = 'https://uploads.linear.app';

export const linear: TrackerVendor = {
  title: 'Linear',
  webhook,
  tracker: {
    nameSetting: "`linear` on the project to the team's key",
    ticketId: issueKey,
    async connect(team, env, need) {
      const url = urlVariable(env, 'LINEAR_API_URL', API_URL) ?? API_URL;
      const uploadsUrl = urlVariable(env, 'LINEAR_UPLOADS_URL', UPLOADS_URL) ?? UPLOADS_URL;
      const apiKey = need(tokenVariable(env, 'LINEAR_API_KEY'), 'LINEAR_API_KEY');
      return new (await import('./tracker.ts')).LinearIssues({ team, url, uploadsUrl, apiKey });
    },
  },
};
