import { z } from 'zod';
import type { Form } from '../../agent/loop/form.ts';
import type { Flag } from '../../domain/proof.ts';
import type { Resolution } from '../../domain/review/fix.ts';
import { changesBetween } from '../../evidence/proof/changes.ts';
import { applyRules } from '../../evidence/proof/flags.ts';
import { testCommand } from '../../evidence/run-suite.ts';
import { diffTrees } from '../../workspace/git/trees.ts';
import type { WorkspaceFactory } from '../../workspace/workspace-factory.ts';
import { loadFix, treeWith, workspacesOf } from './load-fix.ts';

const sentences = z.string().trim().min(1).max(1500);

const fixesSchema = z.object({
  resolutions: z.array(
    z.object({
      number: z.int().describe("The finding's number."),
      outcome: z.enum(['fixed', 'dismissed']),
      note: sentences.describe('For the author, in a sentence or two: what you changed, or why you did not.'),
    }),
  ),
});

const verdictSchema = z.object({
  reasoning: sentences.describe('What you checked and what you found, in a short paragraph.'),
  objections: z.array(sentences).max(12).describe('What the fixer must mend. An empty list accepts its work.'),
});

function mismatches(resolutions: Resolution[], wanted: number[], changed: boolean): string[] {
  const given = resolutions.map(({ number }) => number);
  const whole = given.length === wanted.length && wanted.every((number) => given.includes(number));
  const problems = whole ? [] : [`resolutions: give exactly one for each of the findings ${wanted.join(', ')}.`];
  const fixed = resolutions.some(({ outcome }) => outcome === 'fixed');
  if (fixed && !changed) problems.push('You call a finding fixed, but changed no file: make the edit first.');
  if (changed && !fixed) problems.push('You dismiss every finding, but changed files: undo those edits.');
  return problems;
}

/** The rules that an incident's fix must keep. */
async function flagsOf(workspaces: WorkspaceFactory, base: string, from: string, to: string): Promise<Flag[]> {
  const changes = await changesBetween(workspaces.mirror, from, to);
  const settings = {
    protectedPaths: workspaces.project.protectedPaths,
    secrets: workspaces.environment.secrets,
    testCommand: (await testCommand(workspaces, base))?.line ?? null,
  };
  return applyRules({ changes, fix: changes, tampered: [], reproduction: null, former: new Map(), ...settings });
}

export const fixesForm: Form<z.infer<typeof fixesSchema>> = {
  name: 'submit_fixes',
  description: 'Hands in your workspace as it is, and says what became of each finding. Ends your run.',
  schema: fixesSchema,
  async accept(context, input, { brief, tree }) {
    const fix = await loadFix(context.store, brief.runId);
    const workspaces = await workspacesOf(context, fix);
    const [reviewed, fixed] = [await treeWith(context, fix), await tree()];
    const flags = await flagsOf(workspaces, fix.review.scope.base ?? brief.base, reviewed, fixed);
    const flagged = (level: Flag['level']): string[] =>
      flags.flatMap((flag) => (flag.level === level ? [flag.detail] : []));
    const numbers = fix.findings.map(({ number }) => number);
    const problems = [...mismatches(input.resolutions, numbers, fixed !== reviewed), ...flagged('refuse')];
    if (problems.length > 0) return problems;

    const resolutions = input.resolutions.map((one) => ({ ...one, note: context.redact(one.note) }));
    const diff = await diffTrees(workspaces.mirror, reviewed, fixed);
    const attempt = { resolutions, diff, doubts: flagged('review') };
    await context.store.records.put(fix.id, 'fix-attempt', attempt, brief.pass);
    return [];
  },
};

export const fixVerdictForm: Form<z.infer<typeof verdictSchema>> = {
  name: 'submit_fix_verdict',
  description: "Hands in your verdict on the fixer's work. Ends your run.",
  schema: verdictSchema,
  async accept({ store, redact }, { objections }, { brief }) {
    await store.records.put(brief.runId, 'fix-objections', objections.map(redact), brief.pass);
    const text = objections.length === 0 ? 'Accepted the work.' : redact(`Turned it back: ${objections[0]}`);
    await store.events.add(brief.runId, { actor: brief.definition.name, text, occasion: brief.pass });
    return [];
  },
};
