const LULL_MS = 500;
const LONGEST_MS = 10_000;

/** Tells a burst of arrivals from a single one, and from traffic that never pauses. */
export class BurstDetector {
  private firstAt = -Infinity;
  private lastAt = -Infinity;

  arrive(now: number): void {
    if (now - this.lastAt >= LULL_MS) this.firstAt = now;
    this.lastAt = now;
  }

  isOn(now: number): boolean {
    return this.lastAt > this.firstAt && now - this.lastAt < LULL_MS && now - this.firstAt < LONGEST_MS;
  }
}
