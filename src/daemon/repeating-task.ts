import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';

/** However often it is woken, a repeating task leaves the process this long between two rounds. */
const BREATH_MS = 20;

/** Work that is done again and again, and sooner when it is woken. A round that fails is logged, and the next runs. */
export class RepeatingTask {
  private ring: () => void = () => {};

  constructor(
    private readonly everyMs: number,
    private readonly work: () => Promise<void>,
  ) {}

  wake(): void {
    this.ring();
  }

  async run(log: Logger, stop: AbortSignal): Promise<void> {
    stop.addEventListener('abort', () => this.wake());
    while (!stop.aborted) {
      const woken = new Promise<void>((resolve) => {
        this.ring = resolve;
      });
      const timer = setTimeout(this.ring, this.everyMs);
      await this.work().catch((err: unknown) =>
        log.error({ err }, 'A repeating task failed, and will be tried again.'),
      );
      await woken;
      clearTimeout(timer);
      await sleep(BREATH_MS);
    }
  }
}
