import type { CreateConnector } from './connector.ts';
import type { Platform } from './platforms.ts';

/** The client libraries are slow to load, and a run should pay only for those that it uses. */
const LOADERS: Record<Platform, () => Promise<CreateConnector>> = {
  slack: async () => (await import('./connectors/slack/index.ts')).createSlack,
  telegram: async () => (await import('./connectors/telegram/index.ts')).createTelegram,
  discord: async () => (await import('./connectors/discord/index.ts')).createDiscord,
  signal: async () => (await import('./connectors/signal/index.ts')).createSignal,
};

export function loadConnector(platform: Platform): Promise<CreateConnector> {
  return LOADERS[platform]();
}
