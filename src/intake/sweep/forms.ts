import { z } from 'zod';
import type { Form } from '../../agent/loop/form.ts';
import { FITS } from '../../domain/sweep/backlog.ts';
import { LEDGER } from '../../domain/sweep/records.ts';
import { now } from '../../domain/time.ts';

const schema = z.object({
  tickets: z
    .array(
      z.object({
        id: z.coerce.string().describe("The ticket's id, as in your orders."),
        reason: z.string().trim().min(1).max(500).describe('One sentence: the observation, or what is lacking.'),
        fit: z.enum(FITS).describe('Only a ticket that suits is worked on.'),
      }),
    )
    .describe('One entry for each ticket in your orders.'),
});

export const discernmentForm: Form<z.infer<typeof schema>> = {
  name: 'submit_discernment',
  description: 'Says of each ticket whether it suits an unattended investigation. Ends your run.',
  schema,
  async accept({ store, redact }, { tickets }, { brief }) {
    const batch = (await store.records.get(brief.runId, 'sweep-batch', brief.id)) ?? [];
    const strangers = tickets.filter(({ id }) => !batch.some(({ ticket }) => ticket === id));
    const answers = batch.map((entry) => ({ ...entry, given: tickets.filter(({ id }) => id === entry.ticket) }));
    const problems = [
      ...strangers.map(({ id }) => `tickets: "${id}" is not in your orders; leave it out.`),
      ...answers
        .filter(({ given }) => given.length !== 1)
        .map(({ ticket }) => `tickets: give exactly one entry for ${ticket}.`),
    ];
    if (problems.length > 0) return problems;
    for (const { key, given } of answers) {
      for (const { fit, reason } of given) {
        await store.records.put(LEDGER, 'sweep-opinion', { fit, reason: redact(reason), at: now() }, key);
      }
    }
    return [];
  },
};

export const SWEEP_FORMS: Form[] = [discernmentForm];
