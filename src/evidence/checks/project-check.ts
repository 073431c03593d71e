import type { EvidenceRun } from '../../domain/review/finding.ts';
import type { CheckKind } from '../../workspace/ecosystems/ecosystem.ts';

/** One of the project's own checks. */
export interface ProjectCheck {
  kind: CheckKind;
  /** What a report calls it, such as `npm run lint`. */
  name: string;
  /** Run through `sh -c` in the project's `dir`. */
  line: string;
  /** The file that it comes from. */
  source: string;
}

/** Only `failed` is the change's fault: `pre-existing` fails on the base too, and `skipped` could not run. */
export interface CheckResult extends ProjectCheck {
  status: 'passed' | 'failed' | 'pre-existing' | 'skipped';
  /** One sentence, or nothing for a check that passed. */
  reason: string;
  /** Both ends of the output, redacted; nothing for a check that passed. */
  output: string;
  /** For a check that `failed`: how each side ended, and whether the base was seen to be without the failure. */
  runs?: EvidenceRun[];
  newlyFails?: boolean;
}
