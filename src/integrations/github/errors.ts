import { RequestError } from 'octokit';
import { UsageError } from '../../domain/errors.ts';
import { RetryLaterError } from '../../domain/retry-later.ts';
import { firstLine, truncate } from '../../domain/text.ts';
import { MINUTE_MS } from '../http/call-service.ts';
import type { GitHubSettings } from './settings.ts';

/** How long GitHub wants us to wait, in the order that its documentation gives; null if this is no rate limit. */
function rateLimitWait({ status, message, response }: RequestError): number | null {
  const headers = response?.headers ?? {};
  const retryAfter = Number(headers['retry-after']);
  if (retryAfter >= 0) return Math.max(retryAfter * 1000, 1000);
  if (status !== 403 && status !== 429) return null;
  const untilReset = Number(headers['x-ratelimit-reset']) * 1000 - Date.now();
  if (headers['x-ratelimit-remaining'] === '0')
    return Number.isNaN(untilReset) ? MINUTE_MS : Math.max(untilReset, 1000);
  // A secondary limit can be a 403 with no header at all, and differs from a refusal only in its words.
  return status === 429 || /rate limit/i.test(message) ? MINUTE_MS : null;
}

function remedy(status: number, { owner, repo, auth }: GitHubSettings): string {
  const app = auth.kind === 'app';
  if (status === 401)
    return app ? 'check GITHUB_APP_ID and GITHUB_APP_PRIVATE_KEY' : 'set GITHUB_TOKEN to a valid token';
  if (status !== 403 && status !== 404) return 'mend what it names, then try again';
  const grant = app ? 'install the App there' : 'give GITHUB_TOKEN access to it';
  return `check the name ${owner}/${repo}, and ${grant} with write permission on contents and pull requests (and on issues, for tickets)`;
}

/** Octokit's error as one of ours: a RetryLaterError if waiting may help, else a UsageError. */
export function explain(error: unknown, settings: GitHubSettings): unknown {
  if (!(error instanceof RequestError)) return error;
  const said = truncate(firstLine(error.message).replace(/ - https?:\S+$/, ''), 300);
  if (!error.response) {
    return new RetryLaterError(
      `Cannot reach GitHub at ${settings.origin} (${said}): check the network and GITHUB_API_URL.`,
    );
  }
  const wait = rateLimitWait(error);
  const answer = `GitHub answered ${error.status} (${said})`;
  if (wait !== null) return new RetryLaterError(`${answer}: try again in ${Math.ceil(wait / 1000)} s.`, wait);
  if (error.status >= 500) return new RetryLaterError(`${answer}: try again later.`);
  return new UsageError(`${answer}: ${remedy(error.status, settings)}.`);
}
