import type { GatewayContext } from '../chat/gateway/context.ts';
import { loadSettings } from '../config/settings.ts';
import { createLog } from '../daemon/log.ts';
import { withStore } from '../daemon/with-store.ts';
import { createRedactor } from '../domain/redact.ts';

/** The operator's commands touch only the store, so they need no daemon. One that runs notices by itself. */
export async function withGateway(use: (context: GatewayContext) => Promise<void>): Promise<void> {
  const settings = await loadSettings();
  const redact = createRedactor(settings.env);
  await withStore(settings, (store) => use({ settings, store, redact, log: createLog(settings, 'file', redact) }));
}
