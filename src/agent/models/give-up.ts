import type { AgentOutcome } from '../../domain/agent.ts';
import type { StepContext } from '../../services/services.ts';
import { ModelError } from './model-error.ts';

const LONGEST_WAIT_MS = 60_000;

export interface Chances {
  /** How long the failed call ran. */
  tookMs: number;
  /** The agent's working time that is left after it. */
  leftMs: number;
  /** Whether a fallback model is still to be tried. */
  hasFallback: boolean;
}

/** Throws a failure that is worth another try, for Temporal to retry; any other ends this model's part in the run. */
export function giveUp(
  { attempt, settings, redact }: Pick<StepContext, 'attempt' | 'settings' | 'redact'>,
  error: unknown,
  { tookMs, leftMs, hasFallback }: Chances,
): AgentOutcome {
  if (!(error instanceof ModelError)) throw error;
  // Twice the usual waits, so that the default number of tries outlasts a quota per minute.
  const backOffMs = error.isRateLimit ? Math.min(1000 * 2 ** attempt, LONGEST_WAIT_MS) : undefined;
  const waitMs = error.retryAfterMs ?? backOffMs;
  // A model that hangs must leave its fallback the time to work.
  const neededMs = (waitMs ?? 0) + (hasFallback ? 2 * tookMs : 0);
  if (error.kind === 'transient' && attempt < settings.config.limits.modelAttempts && neededMs < leftMs) {
    throw new ModelError(error.kind, error.message, waitMs);
  }
  const kind = error.kind === 'context-overflow' ? 'over-budget' : 'model-unavailable';
  return { kind, detail: redact(error.message) };
}
