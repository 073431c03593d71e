import type { Submitter } from '../../agent/loop/form.ts';
import { loadSides } from '../../agent/loop/offer-sides.ts';
import { comparisonsIn } from '../../domain/agent-run.ts';
import type { CaseFile } from '../../domain/case-file.ts';
import type { Attempt } from '../../domain/objection.ts';
import type { Comparison } from '../../domain/side-by-side.ts';
import { excerpt } from '../../domain/text.ts';
import { withComments } from '../../domain/thread.ts';
import { tryObjection } from '../../evidence/try-objection.ts';
import type { IncidentContext } from '../context.ts';

/** An objection that rests on one of the validator's runs. */
export interface FailingRun {
  run: number;
  objection: string;
}

const STORED_OUTPUT = 4000;

function shortened<T extends Comparison>(attempt: T): T {
  return { ...attempt, runs: attempt.runs.map((run) => ({ ...run, output: excerpt(run.output, STORED_OUTPUT) })) };
}

/**
 * Runs the check of each objection again, and returns all that the validator has tried. A ruling is stored at once,
 * so that no check is tried twice, and one that was set aside stays on the record when the objection is dropped.
 */
export async function tryObjections(
  context: IncidentContext,
  { incident, proof }: CaseFile,
  { brief, steps }: Submitter,
  failing: FailingRun[],
): Promise<Attempt[]> {
  const { store, projects, redact, signal } = context;
  // A page's console is full of errors that are not the bug's.
  const symptom = proof?.failsBefore && proof.reproduction?.kind === 'command' ? proof.before : null;
  const bug = { complaint: withComments(incident), run: symptom };
  const attempts: Attempt[] = [];
  for (const comparison of comparisonsIn(steps)) {
    const { number, check } = comparison;
    const key = `${brief.pass}-${number}`;
    const claim = failing.find(({ run }) => run === number)?.objection;
    let attempt = await store.records.get(incident.id, 'objection', key);
    if (!attempt && claim) {
      const sides = await loadSides(context, brief);
      const tried = await tryObjection(await projects.workspaces(brief), { sides, check, bug }, signal);
      const runs = tried.runs.map((run) => ({ ...run, output: redact(run.output) }));
      attempt = shortened({ number, check, runs, objection: { ...tried.ruling, claim: redact(claim) } });
      await store.records.put(incident.id, 'objection', attempt, key);
    }
    attempts.push(attempt ?? shortened(comparison));
  }
  return attempts;
}
