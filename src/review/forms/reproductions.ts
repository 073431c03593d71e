import type { Submitter } from '../../agent/loop/form.ts';
import { comparisonsIn } from '../../domain/agent-run.ts';
import type { FindingReproduction } from '../../domain/review/finding.ts';
import type { Trial } from '../../domain/review/trial.ts';
import { excerpt } from '../../domain/text.ts';
import { reproductionOf } from '../findings/trial.ts';

const OUTPUT_LIMIT = 800;

/** An agent is sent back once to mend what it handed in, if it has a turn left for that. */
export function maySendBack({ brief, steps }: Submitter): boolean {
  const tried = steps.some((step) => step.kind === 'tool' && step.call.name === brief.form);
  return !tried && (steps.at(-1)?.turn ?? 0) < brief.limits.turns;
}

/** The agent's own run of this number, as a reproduction. */
export function runNumbered({ steps }: Submitter, run: number | null | undefined): FindingReproduction | null {
  const comparison = comparisonsIn(steps).find(({ number }) => number === run);
  return comparison ? reproductionOf(comparison.check) : null;
}

/** Why a reproduction shows no fault, with what it printed on the change. */
export function shortcomingOf({ account, evidence }: Trial): string {
  const output = evidence?.runs.find(({ side }) => side === 'change')?.output;
  return output ? `${account} It printed:\n${excerpt(output, OUTPUT_LIMIT)}\n` : account;
}
