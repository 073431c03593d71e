import { UnavailableError } from '../../domain/errors.ts';
import type { TrackedFinding } from '../../domain/review/finding.ts';
import { type FixResult, parseSelection, whyFixFailed } from '../../domain/review/fix.ts';
import { showFix } from '../../render/review/fix.ts';
import { loadConcluded } from '../../review/load-review.ts';
import { withLocalDocuments } from '../../review/report/folder.ts';
import { startReviewFix } from '../../review/use-cases/start.ts';
import { print, say } from '../output.ts';
import { pickFindings } from '../pick-findings.ts';
import { progressPrinter } from '../progress.ts';
import { type CommandContext, withWorkflows } from '../with-workflows.ts';

export interface FixFlags {
  fix?: boolean;
  only?: string;
  post?: boolean;
}

/** Null if no finding was selected. */
type Fixer = (context: CommandContext, reviewId: string) => Promise<FixResult | null>;

/** A selection that makes no sense is refused here, before any review has been paid for. */
export function fixerFor(selection: string | undefined, { post }: FixFlags, signal: AbortSignal): Fixer {
  const select =
    selection === 'pick' ? (all: TrackedFinding[]) => pickFindings(all, signal) : parseSelection(selection);
  return async (context, reviewId) => {
    const { store } = context.services;
    const { review, outcome } = await loadConcluded(store, reviewId);
    const numbers = await select(outcome.findings);
    if (numbers.length === 0) {
      say('No finding is selected, so there is nothing to fix.');
      return null;
    }
    const { id, workflowId } = await startReviewFix(context, { reviewId, numbers, post });
    await context.follow(workflowId, progressPrinter(store, id));
    return (await store.records.get(review.id, 'review-fix', id)) ?? null;
  };
}

export async function fixReview(
  reference: string,
  selection: string | undefined,
  options: FixFlags & { json?: boolean },
  signal: AbortSignal,
): Promise<void> {
  const fix = fixerFor(selection, options, signal);
  await withWorkflows({ signal }, async (context) => {
    const { services } = context;
    const made = await fix(context, reference);
    const { fixes } = await withLocalDocuments(services, await loadConcluded(services.store, reference));
    const result = fixes.find(({ id }) => id === made?.id) ?? null;
    if (result || options.json) print(options, result, result ? showFix(result) : '');
    const problem = result && whyFixFailed(result);
    if (problem) throw new UnavailableError(problem);
  });
}
