import { syncBuiltInMailbox } from '../../chat/gateway/builtin/mailbox.ts';
import { refreshGauges } from '../../chat/gateway/metrics.ts';
import { Switchboard } from '../../chat/gateway/switchboard.ts';
import type { Services } from '../../services/services.ts';
import { Chore } from '../chore.ts';
import type { Uplink } from '../uplink.ts';
import { Desk } from './desk.ts';
import { Waker } from './waker.ts';

/** How soon a change is noticed that another process made, as `warroom chat unpause` does. */
const POLL_MS = 500;
const SYNC_MS = 2000;
const GAUGES_MS = 5000;
const PRUNE_MS = 3_600_000;
const DAY_MS = 86_400_000;

/** The chat gateway's share of the daemon: its connectors, its deliveries and warroom's own mailbox. */
export class Gateway {
  readonly switchboard: Switchboard;
  private readonly services: Services;
  private readonly desk: Desk;
  private readonly lines: Chore;
  private readonly queues: Chore[];

  constructor(services: Services, uplink: Pick<Uplink, 'current'>) {
    const waker = new Waker(services, uplink);
    this.services = services;
    this.switchboard = new Switchboard(services, () => this.wake());
    this.desk = new Desk(services, uplink);
    this.lines = new Chore(SYNC_MS, () => this.switchboard.sync());
    this.queues = [
      new Chore(POLL_MS, () => waker.wakeQueues()),
      new Chore(POLL_MS, () => this.desk.takeWork(() => this.wake())),
    ];
  }

  /** Something new is to be delivered. */
  wake(): void {
    for (const chore of this.queues) chore.wake();
  }

  /** An account has changed something, perhaps a connection. */
  refresh(): void {
    this.lines.wake();
    this.wake();
  }

  async run(stop: AbortSignal): Promise<void> {
    const { services } = this;
    await syncBuiltInMailbox(services);
    const upkeep = [new Chore(GAUGES_MS, () => refreshGauges(services)), new Chore(PRUNE_MS, () => this.prune())];
    await Promise.all([this.lines, ...this.queues, ...upkeep].map((chore) => chore.run(services.log, stop)));
    await Promise.all([this.switchboard.close(), this.desk.close()]);
  }

  private prune(): Promise<void> {
    const { store, settings } = this.services;
    return store.chat.parcels.prune(
      new Date(Math.max(0, Date.now() - settings.config.chat.keepDays * DAY_MS)).toISOString(),
    );
  }
}
