import { z } from 'zod';
import type { Form } from '../../agent/loop/form.ts';
import { ANY_SURFACE, withFirstDoctors } from '../classify.ts';
import { doctorNames, mustBeAmong } from './fields.ts';

const schema = z.object({
  surface: z.string().describe('One of the surfaces in your orders.'),
  severity: z
    .enum(['p0', 'p1', 'p2'])
    .describe(
      'p0: many users are blocked. p1: it keeps doing harm. p2: a single case, cosmetic, or easy to work around.',
    ),
  doctors: z.array(z.string()).max(8).describe('Names of the doctors who look first, usually one.'),
  reason: z.string().min(1).max(1000).describe('One sentence on why.'),
});

export const classificationForm: Form<z.infer<typeof schema>> = {
  name: 'submit_classification',
  description: 'Files the complaint under a surface and a severity, and sends the first doctors. Ends your run.',
  schema,
  async accept({ store }, input, { brief }) {
    const { incident } = await store.incidents.get(brief.runId);
    const doctors = doctorNames(incident);
    const problems = [
      ...mustBeAmong('surface', [input.surface], [...incident.project.surfaces, ...ANY_SURFACE]),
      ...mustBeAmong('doctors', input.doctors, doctors),
    ];
    if (problems.length === 0) await store.records.put(incident.id, 'classification', withFirstDoctors(input, doctors));
    return problems;
  },
};
