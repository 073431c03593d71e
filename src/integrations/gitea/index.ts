import type { Env } from '../../config/variables.ts';
import { UsageError } from '../../domain/errors.ts';
import type { ForgeTerms } from '../forge/hosted-forge.ts';
import { repositoryPath } from '../forge/repository-path.ts';
import { tokenVariable, urlVariable } from '../http/service-variables.ts';
import { issueNumber } from '../tracker/ticket-ids.ts';
import type { ForgeVendor } from '../vendor.ts';
import { webhook } from './webhook.ts';

const EXAMPLE_URL = 'https://git.example.com/api/v1';

/** Gitea has no suggestions that a reader could commit. */
const terms: ForgeTerms = { noun: 'pull request', numberSign: '#', suggestionLanguage: () => null };

function hostIn(env: Env): string | undefined {
  return urlVariable(env, 'GITEA_API_URL', EXAMPLE_URL)?.replace(/\/api\/v1$/, '');
}

/** There is no default, since a token must not go to a host that nobody named. */
function requireHost(env: Env): string {
  const host = hostIn(env);
  if (host) return host;
  throw new UsageError(`GITEA_TOKEN is set, but not its server: set GITEA_API_URL, such as ${EXAMPLE_URL}.`);
}

/** An instance may be served under a path, which its web addresses have and its SSH ones do not. */
function repositoryIn(url: string, env: Env): string | null {
  const host = URL.parse(hostIn(env) ?? '');
  const path = host && repositoryPath(url, [host.hostname]);
  if (!path) return null;
  const prefix = /^https?:/i.test(url) ? host.pathname.replace(/\/?$/, '/') : '/';
  const name = `/${path}`.startsWith(prefix) ? path.slice(prefix.length - 1) : '';
  return name.split('/').length === 2 ? name : null;
}

export const gitea: ForgeVendor = {
  title: 'Gitea',
  webhook,
  forge: {
    ...terms,
    tokenVariable: 'GITEA_TOKEN',
    urlVariable: 'GITEA_API_URL',
    pullPath: /^((?:\/[\w.-]+){2,}?)\/pulls\/([1-9]\d{0,8})(?:[/.]|$)/,
    repositoryIn,
    async connect(path, env, gitUrl) {
      const token = tokenVariable(env, 'GITEA_TOKEN');
      if (!token) return null;
      return new (await import('./forge.ts')).GiteaForge({ path, token, host: requireHost(env) }, terms, gitUrl);
    },
  },
  tracker: {
    nameSetting: '`gitea: owner/name` on the project',
    ticketId: issueNumber,
    async connect(path, env, need) {
      const token = need(tokenVariable(env, 'GITEA_TOKEN'), 'GITEA_TOKEN');
      return new (await import('./tracker.ts')).GiteaIssues({ path, token, host: requireHost(env) });
    },
  },
};
