import { z } from 'zod';
import type { Form } from '../../agent/loop/form.ts';

const schema = z.object({
  answer: z.string().trim().min(1).max(12_000).describe('Short, with file:line for each claim.'),
});

export const answerForm: Form<z.infer<typeof schema>> = {
  name: 'submit_answer',
  description: 'Hands in your answer to the question. Ends your run.',
  schema,
  async accept({ store, redact }, { answer }, { brief }) {
    await store.records.put(brief.runId, 'review-answer', redact(answer));
    return [];
  },
};
