import { z } from 'zod';
import { checkCitations, citationSchema } from '../../agent/loop/check-citations.ts';
import type { Form } from '../../agent/loop/form.ts';
import { loadPass } from '../case-file.ts';
import { combineFixes } from './combine-fixes.ts';
import { consequences, fixTitle, mustBeAmong, points, prose, verifyPlan } from './fields.ts';

const sources = z.array(z.string()).max(12);

const schema = z.object({
  root_cause: prose.describe('The defect, and how it leads to the symptom, in a short paragraph.'),
  root_cause_from: sources.min(1).describe('Ids of the findings that the cause rests on.'),
  evidence: z.array(citationSchema).min(1).max(12).describe("The deciding quotes. You may copy the findings' own."),
  fix_from: z
    .string()
    .nullish()
    .describe('Id of the finding whose fix is to be proven. Leave it out if none is right.'),
  combine_with: sources.default([]).describe('Ids of findings whose fixes are needed as well. All are proven as one.'),
  fix_summary: prose.describe('What the fix changes and why that is enough; with no fix, what a person should do.'),
  fix_title: fixTitle,
  ...consequences,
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
    const { findings, agents, revision, reproduction } = await loadPass(store, {
      incidentId: brief.runId,
      pass: brief.pass,
    });
    const everyStep = (await Promise.all(agents.map(({ id }) => store.agents.steps(id)))).flat();
    const { citations, problems } = await checkCitations(context, brief, everyStep, input.evidence);
    const ids = findings.map(({ id }) => id);
    const withFix = findings
      .filter(({ patch, pass }) => patch && (!revision || pass === brief.pass))
      .map(({ id }) => id);
    problems.push(...mustBeAmong('root_cause_from', input.root_cause_from, ids));
    problems.push(...mustBeAmong('verify_plan_from', input.verify_plan_from, ids));
    problems.push(...mustBeAmong('fix_from (findings that have a fix)', [input.fix_from], withFix));
    problems.push(...mustBeAmong('combine_with (findings that have a fix)', input.combine_with, withFix));
    const others = [...new Set(input.combine_with)].filter((id) => id !== input.fix_from);
    if (others.length > 0 && !input.fix_from) problems.push('fix_from: name the main fix, or leave combine_with out.');
    if (problems.length > 0) return problems;

    const parts = [input.fix_from, ...others].flatMap((id) => findings.filter((finding) => finding.id === id));
    const mirror = await context.projects.mirrorAt(brief);
    const merged = others.length > 0 ? await combineFixes(mirror, brief.base, parts, reproduction) : null;
    if (merged && 'problem' in merged) return [`combine_with: ${merged.problem}`];

    const synthesis = {
      rootCause: input.root_cause,
      sources: { rootCause: input.root_cause_from, fix: input.fix_from || null, verifyPlan: input.verify_plan_from },
      ...(merged && { combined: { findings: others, patch: merged.patch } }),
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
