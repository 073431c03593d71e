import type { Settings } from '../../../config/settings.ts';
import type { Env, VariableName } from '../../../config/variables.ts';
import { qualify, splitName } from '../../../domain/chat/message.ts';
import { UsageError } from '../../../domain/errors.ts';
import { remedyFor } from '../../../domain/refusal.ts';
import type { Connector } from '../../connectors/connector.ts';
import { loadConnector } from '../../connectors/load-connector.ts';
import { isPlatform, PLATFORMS, type Platform } from '../../connectors/platforms.ts';

type Variables = Record<string, VariableName>;

/** Which variable gives each setting and secret of warroom's own bots, and which of them sending and listening need. */
const BOTS: Record<
  Platform,
  { settings: Variables; secrets: Variables; needs: VariableName[]; toListen?: VariableName }
> = {
  slack: {
    settings: { apiUrl: 'SLACK_API_URL' },
    secrets: { botToken: 'SLACK_BOT_TOKEN', appToken: 'SLACK_APP_TOKEN' },
    needs: ['SLACK_BOT_TOKEN'],
    toListen: 'SLACK_APP_TOKEN',
  },
  telegram: {
    settings: { apiUrl: 'TELEGRAM_API_URL' },
    secrets: { botToken: 'TELEGRAM_BOT_TOKEN' },
    needs: ['TELEGRAM_BOT_TOKEN'],
  },
  discord: {
    settings: { apiUrl: 'DISCORD_API_URL' },
    secrets: { botToken: 'DISCORD_BOT_TOKEN' },
    needs: ['DISCORD_BOT_TOKEN'],
  },
  signal: {
    settings: { apiUrl: 'SIGNAL_API_URL', account: 'SIGNAL_ACCOUNT' },
    secrets: {},
    needs: ['SIGNAL_API_URL', 'SIGNAL_ACCOUNT'],
  },
};

/** Why warroom cannot send on a platform, or null if it can. */
export function whyNoBot(env: Env, platform: string): string | null {
  if (!isPlatform(platform)) return `warroom has no bot on ${platform}: choose another chat.`;
  const missing = BOTS[platform].needs.filter((name) => !env[name]);
  return missing.length > 0 ? `warroom has no bot on ${platform}: set ${missing.join(' and ')}.` : null;
}

export function botOptions(env: Env, platform: Platform): { settings: object; secrets: object } {
  const read = (variables: Variables): object =>
    Object.fromEntries(
      Object.entries(variables).flatMap(([key, name]) => (env[name] ? [[key, env[name].trim()]] : [])),
    );
  return { settings: read(BOTS[platform].settings), secrets: read(BOTS[platform].secrets) };
}

/** warroom's own bot on a platform. It makes no request. */
export async function ownConnector({ env }: Settings, name: string): Promise<Connector> {
  const obstacle = whyNoBot(env, name);
  if (obstacle) throw new UsageError(obstacle);
  const platform = name as Platform;
  const options = botOptions(env, platform);
  const [issue] = PLATFORMS[platform].settings.safeParse(options.settings).error?.issues ?? [];
  if (issue) throw new UsageError(`Correct ${BOTS[platform].settings[String(issue.path[0])]}: ${remedyFor(issue)}.`);
  return (await loadConnector(platform))(options);
}

export function reportChats({ config: { slack, chat } }: Settings): string[] {
  return [...new Set([...(slack.channel ? [qualify('slack', slack.channel)] : []), ...chat.reports])];
}

/**
 * A token alone starts nothing, for it may be there for another program, whose messages warroom would take.
 * A platform on the allow-list is listened to even when a variable is missing, so that its health says which.
 */
export function listeningPlatforms(settings: Settings): Platform[] {
  const { env, config } = settings;
  const names = (list: string[], platform: Platform): boolean =>
    list.some((name) => splitName(name).platform === platform);
  return (Object.keys(BOTS) as Platform[]).filter((platform) => {
    const { needs, toListen } = BOTS[platform];
    const canListen = [...needs, ...(toListen ? [toListen] : [])].every((name) => env[name]);
    return names(config.chat.allow, platform) || (canListen && names(reportChats(settings), platform));
  });
}
