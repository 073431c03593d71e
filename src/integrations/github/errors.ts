import { RequestError } from 'octokit';
import { firstLine, truncate } from '../../domain/text.ts';
import { type Answer, explainAnswer, MINUTE_MS, type Service, unreachable } from '../http/call-service.ts';
import type { GitHubSettings } from './settings.ts';

const GRAPHQL_STATUSES: Record<string, number> = { FORBIDDEN: 403, NOT_FOUND: 404, RATE_LIMIT: 429, RATE_LIMITED: 429 };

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

export function serviceOf({ owner, repo, auth }: GitHubSettings): Service {
  const app = auth.kind === 'app';
  return {
    name: 'GitHub',
    urlVariable: 'GITHUB_API_URL',
    signIn: app ? 'check GITHUB_APP_ID and GITHUB_APP_PRIVATE_KEY' : 'set GITHUB_TOKEN to a valid token',
    access: `check the name ${owner}/${repo}, and ${app ? 'install the App there' : 'give GITHUB_TOKEN access to it'} with write permission on contents and pull requests (and on issues, for tickets)`,
  };
}

/** GraphQL answers 200 with a list of errors. This is what REST would have answered; null for any other error. */
function graphqlAnswer(error: unknown): Answer | null {
  if (!(error instanceof Error) || error.name !== 'GraphqlResponseError') return null;
  const { errors } = error as Error & { errors: { type?: string }[] };
  return { status: GRAPHQL_STATUSES[errors[0]?.type ?? ''] ?? 422, headers: {}, body: errors };
}

/** Octokit's error as one of ours: a RetryLaterError if waiting may help, else a RefusedError. */
export function explain(error: unknown, settings: GitHubSettings): unknown {
  const answer = graphqlAnswer(error);
  if (answer) return explainAnswer(serviceOf(settings), answer);
  if (!(error instanceof RequestError)) return error;
  const said = truncate(firstLine(error.message).replace(/ - https?:\S+$/, ''), 300);
  const service = serviceOf(settings);
  if (!error.response) return unreachable(service, settings.origin, said);
  return explainAnswer(service, { status: error.status, headers: {}, body: said }, rateLimitWait(error));
}
