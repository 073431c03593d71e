import type { ChangeProof } from '../../domain/change-proof.ts';
import { lasting, plural, truncate } from '../../domain/text.ts';
import { withoutNewFailures } from '../proof/conclude.ts';
import { listed } from '../proof/rules/rule.ts';
import type { Judged } from './judge-tests.ts';

type Ending = Pick<ChangeProof, 'outcome' | 'summary' | 'failsBefore' | 'passesAfter'>;

export interface Findings {
  /** Null if the change has no tests. */
  judged: Judged | null;
  /** The tests that fail without the change, or without a part of its new code. */
  names: string[];
  /** The suite before and after, and what was flagged of it. */
  suite: Pick<ChangeProof, 'tests' | 'flags'>;
  hasProduct: boolean;
  command: string;
}

function caveat({ fewRuns }: Judged): string {
  if (!fewRuns) return '';
  const runs = `${plural(fewRuns.before, 'run')} without the change and ${fewRuns.after} with it`;
  return ` To save time, this rests on ${runs}, which a flaky test could give by luck. For more runs, pass --repro a command that runs only the change's tests.`;
}

/** The outcome of a change that is judged by its own tests. */
export function concludeChange({ judged, names, suite, hasProduct, command }: Findings): Ending {
  const newFailures = suite.tests?.newFailures ?? [];
  const breaks = newFailures.length > 0;
  const others = breaks ? `Tests newly fail: ${listed(newFailures)}.` : withoutNewFailures(suite);
  const noProof = (why: string, failsBefore: boolean | null, passesAfter: boolean | null): Ending => ({
    outcome: breaks ? 'failed' : 'unproven',
    summary: `${why} ${others}`,
    failsBefore,
    passesAfter,
  });
  if (judged === null) return noProof('The change adds or alters no test, so no run shows that it works.', null, null);

  const { onBase, unmended, missing } = judged;
  if (unmended.length > 0) {
    const summary = `The change's tests do not pass with it: ${listed(unmended)}.`;
    return { outcome: 'failed', summary, failsBefore: true, passesAfter: false };
  }
  if (judged.slowMs !== undefined) {
    const why = `The change's tests timed out without it after ${lasting(judged.before.durationMs)}, but take ${lasting(judged.slowMs)} even with it, so they may only be slow. Raise the project's \`commandMinutes\`, or pass --repro a command that runs only them.`;
    return { ...noProof(why, null, true), outcome: breaks ? 'failed' : 'unfinished' };
  }
  if (onBase === 'not-run') return noProof(`\`${command}\` never runs the change's tests.`, null, null);
  if (onBase === 'pass' && !hasProduct) return noProof('The change has only tests, and they pass.', false, !breaks);
  if (onBase === 'pass') {
    const why = "The change's tests also pass without the rest of it, so they prove nothing.";
    return { ...noProof(why, false, !breaks), outcome: 'failed' };
  }
  const cannotLoad = `The change's tests cannot load on the base (${truncate(missing ?? '', 160)})`;
  if (names.length === 0) {
    return noProof(`${cannotLoad}, but none fails when the new code is made to do nothing.`, false, !breaks);
  }
  const shown =
    onBase === 'fail'
      ? "The change's tests fail without the rest of it, and pass with it."
      : `${cannotLoad}. They pass with the change, and fail when a part of it is taken away.`;
  return {
    outcome: breaks ? 'breaks-tests' : 'proven',
    summary: `${shown} ${others}${caveat(judged)}`,
    failsBefore: true,
    passesAfter: true,
  };
}
