import { CancellationScope } from '@temporalio/workflow';
import { STEP } from './policy.ts';
import { steps } from './steps.ts';

/** The set-up and the tests on the base, run while the doctors think. The proof does whatever this did not. */
export class WarmUp {
  finished: Promise<void> = Promise.resolve();
  private scope: CancellationScope | undefined;

  constructor(private readonly incidentId: string) {}

  start(): void {
    const options = { retry: { ...STEP.retry, maximumAttempts: 2 } };
    this.scope = new CancellationScope();
    this.finished = this.scope.run(() => steps.warmUp.executeWithOptions(options, [this.incidentId])).catch(() => {});
  }

  stop(): Promise<void> {
    this.scope?.cancel();
    return this.finished;
  }
}
