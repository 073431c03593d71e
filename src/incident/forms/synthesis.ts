import { z } from 'zod';
import { checkCitations, citationSchema } from '../../agent/loop/check-citations.ts';
import type { Form } from '../../agent/loop/form.ts';
import { loadPass } from '../case-file.ts';
import { fixTitle, mustBeAmong, points, prose, verifyPlan } from './fields.ts';

const sources = z.array(z.string()).max(12);
const optionalProse = z.string().trim().max(3000).nullish();

const schema = z.object({
  root_cause: prose.describe('The defect, and how it leads to the symptom, in a short paragraph.'),
  root_cause_from: sources.min(1).describe('Ids of the findings that the cause rests on.'),
  evidence: z.array(citationSchema).min(1).max(12).describe("The deciding quotes. You may copy the findings' own."),
  fix_from: z
    .string()
    .nullish()
    .describe('Id of the finding whose fix is to be proven. Leave it out if none is right.'),
  fix_summary: prose.describe('What the fix changes and why that is enough; with no fix, what a person should do.'),
  fix_title: fixTitle,
  production_impact: optionalProse.describe('Who is affected, and since when, as far as the findings show.'),
  migration_safety: optionalProse.describe('Whether the fix touches a schema or stored data, or data needs repair.'),
  rollout: optionalProse.describe('Anything that deploying or rolling back the fix needs.'),
  verify_plan: verifyPlan.min(1),
  verify_plan_from: sources.default([]).describe('Ids of the findings that the plan draws on.'),
  open_questions: points.default([]).describe('What is unsettled, and any doubt that the triple check left.'),
});

export const synthesisForm: Form<z.infer<typeof schema>> = {
  name: 'submit_synthesis',
  description: 'Hands in the one diagnosis, and names the fix that the harness will prove. Ends your run.',
  schema,
  async accept(context, input, { brief }) {
    const { store } = context;
    const { findings, agents, revision } = await loadPass(store, { incidentId: brief.runId, pass: brief.pass });
    const everyStep = (await Promise.all(agents.map(({ id }) => store.agents.steps(id)))).flat();
    const { citations, problems } = await checkCitations(context, brief, everyStep, input.evidence);
    const ids = findings.map(({ id }) => id);
    const withFix = findings
      .filter(({ patch, pass }) => patch && (!revision || pass === brief.pass))
      .map(({ id }) => id);
    problems.push(...mustBeAmong('root_cause_from', input.root_cause_from, ids));
    problems.push(...mustBeAmong('verify_plan_from', input.verify_plan_from, ids));
    problems.push(...mustBeAmong('fix_from (findings that have a fix)', [input.fix_from], withFix));
    if (problems.length > 0) return problems;

    const synthesis = {
      rootCause: input.root_cause,
      sources: { rootCause: input.root_cause_from, fix: input.fix_from || null, verifyPlan: input.verify_plan_from },
      evidence: citations,
      fixSummary: input.fix_summary,
      fixTitle: input.fix_title || null,
      productionImpact: input.production_impact || null,
      migrationSafety: input.migration_safety || null,
      rollout: input.rollout || null,
      verifyPlan: input.verify_plan,
      openQuestions: input.open_questions,
    };
    await store.records.put(brief.runId, 'synthesis', synthesis, brief.pass);
    return [];
  },
};
