import { z } from 'zod';
import type { Form } from '../../agent/loop/form.ts';
import { PRIORITIES } from '../../domain/review/finding.ts';
import { validatorBatches } from '../../domain/review/verdict.ts';

const schema = z.object({
  rulings: z
    .array(
      z.object({
        finding: z.int().describe("The finding's number."),
        reason: z
          .string()
          .trim()
          .min(1)
          .max(2000)
          .describe('What you checked and what it showed, in a sentence or two.'),
        verdict: z.enum(['confirmed', 'unconfirmed', 'rejected']),
        priority: z.enum(PRIORITIES).nullish().describe('Only to lower it.'),
      }),
    )
    .describe('One for each finding.'),
});

export const rulingsForm: Form<z.infer<typeof schema>> = {
  name: 'submit_rulings',
  description: 'Hands in your ruling on each finding. Ends your run.',
  schema,
  async accept({ store }, { rulings }, { brief }) {
    const { candidates = [] } = (await store.records.get(brief.runId, 'review-sifted')) ?? {};
    const wanted = validatorBatches(candidates)[brief.pass - 1]?.map(({ number }) => number) ?? [];
    const isRuled = (number: number): boolean => rulings.some(({ finding }) => finding === number);
    if (rulings.length !== wanted.length || !wanted.every(isRuled)) {
      return [`rulings: give exactly one for each of the findings ${wanted.join(', ')}.`];
    }
    for (const { finding, verdict, reason, priority } of rulings) {
      await store.records.put(brief.runId, 'review-ruling', { verdict, reason, priority: priority ?? null }, finding);
    }
    return [];
  },
};
