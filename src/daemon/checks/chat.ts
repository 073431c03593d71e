import { listeningPlatforms, ownConnector, reportChats } from '../../chat/gateway/builtin/bots.ts';
import type { Settings } from '../../config/settings.ts';
import { splitName } from '../../domain/chat/message.ts';
import { type Check, type Finding, ok, skipped } from './check.ts';

const NO_CHAT = 'No chat gets reports: name one in `slack.channel` or `chat.reports`.';

async function tryBot(settings: Settings, platform: string, handle?: string): Promise<Finding> {
  const connector = await ownConnector(settings, platform);
  const bot = await connector.check(handle).finally(() => connector.stop());
  if (handle === undefined) return ok(`The bot is ${bot}.`);
  return ok(`The bot is ${bot}. ${connector.findsEarlierPosts ? 'It can read this chat.' : 'The chat was not tried.'}`);
}

/** One for each chat that gets reports, and for each platform that only takes commands. */
export function chatChecks(settings: Settings): Check[] {
  const chats = reportChats(settings).map((subject) => ({ subject, ...splitName(subject) }));
  const others = listeningPlatforms(settings).filter((name) => !chats.some(({ platform }) => platform === name));
  const checks = [...chats, ...others.map((platform) => ({ subject: platform, platform, handle: undefined }))].map(
    ({ subject, platform, handle }) => ({ part: 'chat', subject, run: () => tryBot(settings, platform, handle) }),
  );
  return checks.length > 0 ? checks : [{ part: 'chat', run: async () => skipped(NO_CHAT) }];
}
