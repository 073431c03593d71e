import { lasting } from '../../domain/text.ts';

/** The share of the time limit that a search may spend on trials that bring nothing: a minute of the usual 30. */
const FRUITLESS_SHARE = 1 / 30;

/**
 * When to give up a search that may never pay: once the trials since its last progress are at least `fewest`, and
 * have together taken their share of the time limit. So quick trials go on for long, and slow ones get a fair try.
 */
export class Patience {
  private trials = 0;
  private since: number;

  /** `spentMs` is the time of all trials so far, as stored, so that a resumed search stops at the same one. */
  constructor(
    private readonly fewest: number,
    private readonly timeLimitMs: number,
    private readonly spentMs: () => number,
  ) {
    this.since = spentMs();
  }

  get isOver(): boolean {
    return this.trials >= this.fewest && this.spentMs() - this.since >= this.timeLimitMs * FRUITLESS_SHARE;
  }

  /** Counts finished trials. Progress starts the count afresh. */
  count(trials: number, progress: boolean): void {
    this.trials = progress ? 0 : this.trials + trials;
    if (progress) this.since = this.spentMs();
  }

  /** Such as "12 trials in a row, which took 1 min 5 s". */
  describe(): string {
    return `${this.trials} trials in a row, which took ${lasting(this.spentMs() - this.since)}`;
  }
}
