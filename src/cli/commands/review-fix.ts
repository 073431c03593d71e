import { randomBytes } from 'node:crypto';
import { loadSettings } from '../../config/settings.ts';
import { follow } from '../../daemon/follow.ts';
import { reviewRun } from '../../review/use-cases/start.ts';
import { type TemporalHost, withTemporalHost } from '../../daemon/temporal-host.ts';
import { withServices } from '../../daemon/with-services.ts';
import { UnavailableError } from '../../domain/errors.ts';
import type { TrackedFinding } from '../../domain/review/finding.ts';
import { type FixResult, parseSelection, requireFixable, whyFixFailed } from '../../domain/review/fix.ts';
import { showFix } from '../../render/review/fix.ts';
import { loadConcluded } from '../../review/load-review.ts';
import { withLocalDocuments } from '../../review/report/local-documents.ts';
import type { Store } from '../../store/store.ts';
import { print, say } from '../output.ts';
import { pickFindings } from '../pick-findings.ts';
import { progressPrinter } from '../progress.ts';

export interface FixFlags {
  fix?: boolean;
  only?: string;
  post?: boolean;
}

/** Null if no finding was selected. */
type Fixer = (store: Store, temporalHost: TemporalHost, reviewId: string) => Promise<FixResult | null>;

/** A selection that makes no sense is refused here, before any review has been paid for. */
export function fixerFor(selection: string | undefined, { post }: FixFlags, signal: AbortSignal): Fixer {
  const select =
    selection === 'pick' ? (all: TrackedFinding[]) => pickFindings(all, signal) : parseSelection(selection);
  return async (store, temporalHost, reviewId) => {
    const { review, outcome } = await loadConcluded(store, reviewId);
    const numbers = await select(outcome.findings);
    if (numbers.length === 0) {
      say('No finding is selected, so there is nothing to fix.');
      return null;
    }
    requireFixable(review);
    const request = { id: `fix-${randomBytes(4).toString('hex')}`, reviewId: review.id, numbers, post };
    await follow(
      temporalHost,
      { ...reviewRun('reviewFix', request), tick: progressPrinter(store, request.id) },
      signal,
    );
    return (await store.records.get(review.id, 'review-fix', request.id)) ?? null;
  };
}

export async function fixReview(
  reference: string,
  selection: string | undefined,
  options: FixFlags & { json?: boolean },
  signal: AbortSignal,
): Promise<void> {
  const fix = fixerFor(selection, options, signal);
  await withServices(await loadSettings(), 'file', async (services) => {
    const made = await withTemporalHost(services, { say }, (temporalHost) =>
      fix(services.store, temporalHost, reference),
    );
    const { fixes } = await withLocalDocuments(services, await loadConcluded(services.store, reference));
    const result = fixes.find(({ id }) => id === made?.id) ?? null;
    if (result || options.json) print(options, result, result ? showFix(result) : '');
    const problem = result && whyFixFailed(result);
    if (problem) throw new UnavailableError(problem);
  });
}
