import { CancellationScope, condition, isCancellation } from '@temporalio/workflow';
import type { SearchEnding } from '../src/domain/case-file.ts';
import { causeOf } from './policy.ts';
import { localSteps, steps } from './steps.ts';

/** The regression doctor's search, which runs beside the rest of an incident. There is one at a time. */
export class HistorySearch {
  /** For how long after its start a search is waited for by those who can do without it. */
  worthWaitingMs = 0;
  /** The error of a search that broke down. */
  failure: unknown;
  private state: SearchEnding | 'running' = 'finished';
  private ended: Promise<void> = Promise.resolve();
  private count = 0;
  private pass = 1;
  private startedAt = 0;

  constructor(private readonly incidentId: string) {}

  get foundNoBug(): boolean {
    return this.state === 'no-bug';
  }

  /** Searches with the reproduction that `pass` brought. */
  async start(pass: number): Promise<void> {
    await this.stop('Its reproduction was set aside.');
    this.pass = pass;
    this.startedAt = Date.now();
    this.ended = this.search();
  }

  /** Goes on with a search that had made way for a fix which then did not hold. No run is repeated. */
  resume(): void {
    if (this.state === 'stopped') this.ended = this.search();
  }

  /** Waits until the search ends, or has had `share` of the time that it is worth. */
  async waitBriefly(share = 1): Promise<void> {
    const left = this.startedAt + Math.round(this.worthWaitingMs * share) - Date.now();
    if (this.state === 'running' && left > 0) await condition(() => this.state !== 'running', left);
  }

  async waitToTheEnd(): Promise<void> {
    await this.ended;
    this.resume();
    await this.ended;
    if (isCancellation(this.failure)) throw this.failure;
  }

  /** The search keeps what it has found. A cancellation would lose that, and take seconds to arrive. */
  async stop(reason: string): Promise<void> {
    if (this.state === 'running') await localSteps.stopHistory(this.incidentId, { search: this.count, reason });
    await this.ended;
  }

  /** Does `work`, and cancels it if the search shows meanwhile that the bug is not there. */
  async unlessNoBug(work: () => Promise<unknown>): Promise<void> {
    const scope = new CancellationScope();
    void this.ended.then(() => this.foundNoBug && scope.cancel());
    await scope.run(work).catch((error) => {
      if (!this.foundNoBug || CancellationScope.current().consideredCancelled) throw error;
    });
  }

  private async search(): Promise<void> {
    const { incidentId, pass } = this;
    this.state = 'running';
    try {
      this.state = await steps.searchHistory({ incidentId, pass, search: ++this.count });
    } catch (error) {
      this.failure = error;
      if (!isCancellation(error)) await localSteps.recordSearchFailure(incidentId, causeOf(error)).catch(() => {});
      this.state = 'finished';
    }
  }
}
