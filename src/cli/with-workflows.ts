import { loadSettings } from '../config/settings.ts';
import { callPatiently, follow } from '../daemon/follow.ts';
import { withTemporalHost } from '../daemon/temporal-host.ts';
import { withServices } from '../daemon/with-services.ts';
import { createWorkflows } from '../daemon/workflows.ts';
import type { UseCaseContext } from '../services/workflows.ts';
import { say } from './output.ts';

export interface CommandContext extends UseCaseContext {
  /** Waits for a workflow's result, and calls `tick` meanwhile. */
  follow<Result>(workflowId: string, tick: () => Promise<void>): Promise<Result>;
}

/** Temporal is reached, or started, at the first call that needs it, so bad input fails before that. */
export async function withWorkflows(
  signal: AbortSignal,
  use: (context: CommandContext) => Promise<void>,
): Promise<void> {
  await withServices(await loadSettings(), 'file', (services) =>
    withTemporalHost(services, { say }, (temporalHost) => {
      const call = callPatiently(temporalHost, signal);
      return use({ services, workflows: createWorkflows(call), follow: (id, tick) => follow(call, id, tick) });
    }),
  );
}
