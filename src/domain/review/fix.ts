import { UsageError } from '../errors.ts';
import { isAtLeast, PRIORITIES, type TrackedFinding } from './finding.ts';

export interface Resolution {
  number: number;
  outcome: 'fixed' | 'dismissed';
  note: string;
}

/** What a fixer hands in. `diff` applies to the code that was reviewed. */
export interface FixAttempt {
  resolutions: Resolution[];
  diff: string;
}

export interface FixCheck {
  name: string;
  status: 'passed' | 'failed' | 'pre-existing' | 'skipped';
  reason: string;
  output: string;
}

export interface FixResult {
  id: string;
  /** `patch`: it is in a file, to apply. `declined`: `reason` says why there is nothing to take. */
  outcome: 'pushed' | 'patch' | 'dismissed' | 'declined';
  reason: string;
  resolutions: (Resolution & Pick<TrackedFinding, 'priority' | 'title' | 'path' | 'line'>)[];
  checks: FixCheck[];
  patchFile: string | null;
  commit: string | null;
}

const SELECTION_REMEDY = 'write a priority such as P1, numbers such as 1,3, or pick';

/** Reads `P1` (that priority and worse), `1,3` or `all`. Only a number selects a question or a pre-existing fault. */
export function parseSelection(selection = 'all'): (findings: TrackedFinding[]) => number[] {
  const words = selection.toUpperCase().match(/[^\s,]+/g) ?? [];
  const threshold = words[0] === 'ALL' ? 'P3' : PRIORITIES.find((priority) => priority === words[0]);
  if (threshold && words.length === 1) {
    return (findings) =>
      findings
        .filter(
          ({ priority, question, state }) => isAtLeast(priority, threshold) && !question && state !== 'pre-existing',
        )
        .map(({ number }) => number);
  }
  if (words.length === 0 || !words.every((word) => /^\d+$/.test(word))) {
    throw new UsageError(`"${selection}" selects no findings: ${SELECTION_REMEDY}.`);
  }
  const numbers = [...new Set(words.map(Number))];
  return (findings) => {
    const unknown = numbers.find((wanted) => !findings.some(({ number }) => number === wanted));
    if (unknown === undefined) return numbers;
    throw new UsageError(`The review has no finding ${unknown}: use the numbers in its report.`);
  };
}
