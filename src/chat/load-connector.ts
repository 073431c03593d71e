import { UsageError } from '../domain/errors.ts';
import type { CreateConnector } from './connector.ts';
import type { Platform } from './platforms.ts';

/** The client libraries are slow to load, and a run should pay only for those that it uses. */
const LOADERS: Partial<Record<Platform, () => Promise<CreateConnector>>> = {
  slack: async () => (await import('./connectors/slack/index.ts')).createSlack,
};

export async function loadConnector(platform: Platform): Promise<CreateConnector> {
  const load = LOADERS[platform];
  if (!load) throw new UsageError(`There is no connector for ${platform}: connect it from another process.`);
  return load();
}
