import { CommandLoop } from '../../chat/commands/command-loop.ts';
import { syncBuiltInMailbox } from '../../chat/gateway/builtin/mailbox.ts';
import { ConnectorManager } from '../../chat/gateway/connector-manager.ts';
import { refreshGauges } from '../../chat/gateway/metrics.ts';
import type { Services } from '../../services/services.ts';
import type { CurrentConnection } from '../connection.ts';
import { RepeatingTask } from '../repeating-task.ts';
import { createChatContext } from '../use-cases.ts';
import { QueueStarter } from './queue-starter.ts';

/** How soon a change is noticed that another process made, as `warroom chat unpause` does. */
const POLL_MS = 500;
const SYNC_MS = 2000;
const GAUGES_MS = 5000;
const PRUNE_MS = 3_600_000;
const DAY_MS = 86_400_000;

/** The chat gateway's share of the daemon: its connectors, its deliveries and warroom's own mailbox. */
export class Gateway {
  readonly connectors: ConnectorManager;
  private readonly commandLoop: CommandLoop;
  private readonly lines: RepeatingTask;
  private readonly queues: RepeatingTask[];

  constructor(
    private readonly services: Services,
    temporal: CurrentConnection,
  ) {
    const queueStarter = new QueueStarter(services, temporal);
    this.connectors = new ConnectorManager(services, () => this.wake());
    this.commandLoop = new CommandLoop(createChatContext(services, temporal));
    this.lines = new RepeatingTask(SYNC_MS, () => this.connectors.sync());
    this.queues = [
      new RepeatingTask(POLL_MS, () => queueStarter.wakeQueues()),
      new RepeatingTask(POLL_MS, () => this.commandLoop.takeWork(() => this.wake())),
    ];
  }

  /** Something new is to be delivered. */
  wake(): void {
    for (const task of this.queues) task.wake();
  }

  /** An account has changed something, perhaps a connection. */
  refresh(): void {
    this.lines.wake();
    this.wake();
  }

  async run(stop: AbortSignal): Promise<void> {
    const { services } = this;
    await syncBuiltInMailbox(services);
    const upkeep = [
      new RepeatingTask(GAUGES_MS, () => refreshGauges(services)),
      new RepeatingTask(PRUNE_MS, () => this.prune()),
    ];
    await Promise.all([this.lines, ...this.queues, ...upkeep].map((task) => task.run(services.log, stop)));
    await Promise.all([this.connectors.close(), this.commandLoop.close()]);
  }

  private prune(): Promise<void> {
    const { store, settings } = this.services;
    return store.chat.outbox.prune(
      new Date(Math.max(0, Date.now() - settings.config.chat.keepDays * DAY_MS)).toISOString(),
    );
  }
}
