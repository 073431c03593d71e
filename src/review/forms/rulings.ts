import { z } from 'zod';
import type { Form, Submitter } from '../../agent/loop/form.ts';
import { PRIORITIES } from '../../domain/review/finding.ts';
import type { Ruling } from '../../domain/review/review.ts';
import { type Candidate, isStated, settle, statementsOf } from '../../domain/review/settle.ts';
import { isRefuted, type Trial } from '../../domain/review/trial.ts';
import { validatorBatches } from '../../domain/review/verdict.ts';
import { loadCandidates } from '../findings/sift.ts';
import { complaintOf, tryAll, tryOut } from '../findings/trial.ts';
import { maySendBack, runNumbered, shortcomingOf } from './reproductions.ts';

const note = z.string().trim().max(2000);

const rulingSchema = z.object({
  finding: z.int().describe("The finding's number."),
  reason: note.min(1).describe('What you checked and what it showed, in a sentence or two.'),
  verdict: z.enum(['confirmed', 'unconfirmed', 'rejected']),
  priority: z.enum(PRIORITIES).nullish().describe('Only to lower it.'),
  why_lower: note.nullish().describe('If you lower it, why the harm is less. The author will read this.'),
  run: z
    .int()
    .nullish()
    .describe('The number of your run that mends or supplies its reproduction: one that exits 0 if the code is right.'),
  intended: note
    .nullish()
    .describe(
      'The exact words of the description or a commit message which say that this very behaviour is to change.',
    ),
  repeats: z.int().nullish().describe('If you reject it as a repeat, the number of the finding that you keep.'),
});

const schema = z.object({ rulings: z.array(rulingSchema).describe('One for each finding.') });

type Given = z.infer<typeof rulingSchema>;

function toRuling({ verdict, reason, priority, why_lower, intended, repeats }: Given, trial?: Trial): Ruling {
  return {
    verdict,
    reason,
    priority: priority ?? null,
    whyLower: why_lower || undefined,
    intended: intended || undefined,
    repeats: repeats ?? undefined,
    // Whoever upholds a finding by a run that passes has named one that asserts nothing.
    trial: isRefuted(trial) && verdict !== 'rejected' ? undefined : trial,
  };
}

function problemWith(given: Given, candidate: Candidate, mended: Trial | undefined, statements: string[]): string[] {
  const { run, verdict, intended, repeats } = given;
  if (intended && !isStated(intended, statements)) {
    return ['`intended` is not a phrase of the description or a commit message. Copy one exactly, or leave it out.'];
  }
  if (mended && !mended.proven && verdict !== 'rejected') {
    return [`run ${run} does not show the fault. ${shortcomingOf(mended)} Mend it, or leave \`run\` out.`];
  }
  if (!repeats && settle({ ...candidate, ruling: toRuling(given, mended) }, statements).finding.dissent) {
    return [
      'it worked on the base and fails on the change, so it stands whatever you rule. If the change says that it ' +
        'means to, quote that in `intended`. If another finding covers it, set `repeats`. If the harm is slight, lower it.',
    ];
  }
  return [];
}

function unknownRuns(rulings: Given[], from: Submitter): string[] {
  return rulings
    .filter(({ run }) => run && !runNumbered(from, run))
    .map(({ finding, run }) => `Finding ${finding}: you made no run ${run}.`);
}

export const rulingsForm: Form<z.infer<typeof schema>> = {
  name: 'submit_rulings',
  description: 'Hands in your ruling on each finding. Ends your run.',
  schema,
  async accept(context, { rulings }, from) {
    const { store } = context;
    const { runId, pass } = from.brief;
    const batch = validatorBatches(await loadCandidates(store, runId))[pass - 1] ?? [];
    const ruled = batch.flatMap((candidate) => {
      const given = rulings.find(({ finding }) => finding === candidate.number);
      return given ? { candidate, given } : [];
    });
    if (rulings.length !== batch.length || ruled.length !== batch.length) {
      return [`rulings: give exactly one for each of the findings ${batch.map(({ number }) => number).join(', ')}.`];
    }
    const review = await store.reviews.get(runId);
    const mended = await tryAll(context, ruled, ({ candidate, given }) => {
      const reproduction = runNumbered(from, given.run);
      const complaint = `${complaintOf(candidate.finding)}\n${given.reason}`;
      return reproduction ? tryOut(context, review, reproduction, complaint) : undefined;
    });
    const problems = unknownRuns(rulings, from);
    for (const [index, { candidate, given }] of ruled.entries()) {
      await store.records.put(runId, 'review-ruling', toRuling(given, mended[index]), given.finding);
      const found = problemWith(given, candidate, mended[index], statementsOf(review.scope));
      problems.push(...found.map((problem) => `Finding ${given.finding}: ${problem}`));
    }
    return maySendBack(from) ? problems : [];
  },
};
