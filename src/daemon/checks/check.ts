import type { Patch } from '../../config/describe-edit.ts';
import { messageOf, UnavailableError } from '../../domain/errors.ts';

/** Settings that would mend what a check found. */
export interface Suggestion {
  /** For the project's own settings, and for the rest of the config. */
  project?: Patch;
  config?: Patch;
}

export interface Finding {
  /** With a `warning` warroom works, but does less than it could. */
  status: 'ok' | 'warning' | 'failed' | 'skipped';
  /** What was found and, unless all is well, the remedy. */
  detail: string;
  suggestion?: Suggestion;
}

export interface Check {
  part: string;
  /** The project, model or chat platform, where there may be several. */
  subject?: string;
  /** Default: one minute. */
  minutes?: number;
  /** What it throws is a failure. */
  run(signal: AbortSignal): Promise<Finding>;
}

export interface CheckResult extends Finding {
  part: string;
  subject: string | null;
}

const GRACE_MS = 5000;

const finding =
  (status: Finding['status']) =>
  (detail: string): Finding => ({ status, detail });

export const ok = finding('ok');
export const warning = finding('warning');
export const failed = finding('failed');
export const skipped = finding('skipped');

export async function runCheck({ part, subject, minutes = 1, run }: Check, signal: AbortSignal): Promise<CheckResult> {
  const late = new AbortController();
  const timer = setTimeout(() => late.abort(), Math.min(minutes * 60_000, 2 ** 31 - 1));
  const stop = AbortSignal.any([signal, late.signal]);
  // Some clients take no signal; those that do get a moment to clear up.
  const abandoned = new Promise<never>((_, reject) => {
    stop.addEventListener('abort', () => setTimeout(reject, GRACE_MS, new UnavailableError('Abandoned.')).unref());
  });
  const tooSlow = `It did not answer within ${minutes * 60} seconds: check its address and the network.`;
  const found = await Promise.race([run(stop), abandoned])
    .catch((error: unknown) => failed(late.signal.aborted ? tooSlow : messageOf(error)))
    .finally(() => clearTimeout(timer));
  signal.throwIfAborted();
  return { part, subject: subject ?? null, ...found };
}
