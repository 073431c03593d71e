import type { CreateConnector } from './connector.ts';
import type { Platform } from './platforms.ts';

/** The client libraries are slow to load, and a run should pay only for those that it uses. */
const LOADERS: Record<Platform, () => Promise<CreateConnector>> = {
  slack: async () => (await import('./slack/index.ts')).createSlack,
  telegram: async () => (await import('./telegram/index.ts')).createTelegram,
  discord: async () => (await import('./discord/index.ts')).createDiscord,
  signal: async () => (await import('./signal/index.ts')).createSignal,
};

export function loadConnector(platform: Platform): Promise<CreateConnector> {
  return LOADERS[platform]();
}
