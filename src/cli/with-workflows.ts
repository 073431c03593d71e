import { loadSettings } from '../config/settings.ts';
import { callPatiently, follow } from '../daemon/follow.ts';
import type { HostRole } from '../daemon/host-role.ts';
import { withTemporalHost } from '../daemon/temporal-host.ts';
import { withServices } from '../daemon/with-services.ts';
import { createWorkflows } from '../daemon/workflows.ts';
import type { UseCaseContext } from '../services/workflows.ts';
import { say } from './output.ts';

export interface CommandContext extends UseCaseContext {
  /** Waits for a workflow's result, and calls `tick` meanwhile. */
  follow<Result>(workflowId: string, tick: () => Promise<void>): Promise<Result>;
}

/** Bad input fails without a wait for Temporal: only the first call that needs it waits. `role` has a head start. */
export async function withWorkflows(
  { signal, role }: { signal: AbortSignal; role?: HostRole },
  use: (context: CommandContext) => Promise<void>,
): Promise<void> {
  await withServices(role?.settings ?? (await loadSettings()), 'file', (services) =>
    withTemporalHost(services, { say, role }, (temporalHost) => {
      temporalHost.startEarly();
      const call = callPatiently(temporalHost, signal);
      return use({ services, workflows: createWorkflows(call), follow: (id, tick) => follow(call, id, tick) });
    }),
  );
}
