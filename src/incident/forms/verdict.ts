import { z } from 'zod';
import type { Form } from '../../agent/loop/form.ts';
import { confidence, doctorNames, mustBeAmong, points, prose } from './fields.ts';

const schema = z.object({
  reasoning: prose.describe('What you checked and what you found, in a short paragraph.'),
  verdict: z.enum(['validated', 'conditional', 'rejected']),
  confidence,
  objections: points.default([]).describe('For rejected: what is wrong, concretely enough for a doctor to act on.'),
  condition: z.string().trim().max(2000).nullish().describe('For conditional: the one thing that a person must check.'),
  redispatch: z
    .array(z.string())
    .max(8)
    .default([])
    .describe('For rejected: other doctors to try, by name. Leave it out to send the same ones back.'),
  reproduction_is_wrong: z
    .boolean()
    .default(false)
    .describe("For rejected: true if a doctor's reproduction does not capture the complaint, and must be rewritten."),
});

export const verdictForm: Form<z.infer<typeof schema>> = {
  name: 'submit_verdict',
  description: 'Hands in your verdict on the diagnosis and its fix. Ends your run.',
  schema,
  async accept({ store }, { reproduction_is_wrong: reproductionIsWrong, ...input }, { brief }) {
    const { incident } = await store.incidents.get(brief.runId);
    const problems = mustBeAmong('redispatch', input.redispatch, doctorNames(incident));
    if (input.verdict === 'rejected' && input.objections.length === 0)
      problems.push('objections: a rejection needs one.');
    if (input.verdict === 'conditional' && !input.condition) problems.push('condition: state what must be checked.');
    if (problems.length > 0) return problems;

    const opinion = { ...input, condition: input.condition || null, reproductionIsWrong };
    await store.records.put(incident.id, 'opinion', opinion, brief.pass);
    return [];
  },
};
