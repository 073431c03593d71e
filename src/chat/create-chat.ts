import { UsageError } from '../domain/errors.ts';
import type { Chat } from './chat.ts';

/** Slack if its token is set, else null. It makes no request. */
export async function createChat(env: NodeJS.ProcessEnv): Promise<Chat | null> {
  const token = env.SLACK_BOT_TOKEN?.trim();
  if (!token) return null;
  const apiUrl = env.SLACK_API_URL || 'https://slack.com/api/';
  if (!/^https?:\/\//i.test(apiUrl) || !URL.canParse(apiUrl)) {
    throw new UsageError('SLACK_API_URL is not a URL: write it like https://slack.com/api/.');
  }
  // The SDK is slow to load, and a run with no Slack should not pay for it.
  const { SlackChat } = await import('./slack.ts');
  return new SlackChat(token, apiUrl);
}
