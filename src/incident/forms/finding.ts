import { isUtf8 } from 'node:buffer';
import { posix } from 'node:path';
import { z } from 'zod';
import { checkCitations, citationSchema } from '../../agent/loop/check-citations.ts';
import type { Form } from '../../agent/loop/form.ts';
import { browserStepSchema } from '../../domain/browser-steps.ts';
import type { Incident } from '../../domain/case-file.ts';
import { type FrozenFile, frozenFiles, frozenPaths, type Reproduction } from '../../domain/reproduction.ts';
import { excerpt } from '../../domain/text.ts';
import { withComments } from '../../domain/thread.ts';
import { confirmReproduction } from '../../evidence/proof/confirm-reproduction.ts';
import { committedTests, withoutFiles } from '../../evidence/proof/flaky-test.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';
import { changedPaths, diffTrees } from '../../workspace/git/trees.ts';
import { repositoryOf } from '../case-file.ts';
import type { IncidentContext } from '../context.ts';
import { confidence, consequences, doctorNames, fixTitle, mustBeAmong, points, prose, verifyPlan } from './fields.ts';
import { flagAnswers, unheardFlags } from './finding-flags.ts';

const paths = z.array(z.string().transform((path) => posix.normalize(path))).max(100);

const schema = z.object({
  root_cause: prose.describe(
    'The defect and how it leads to the symptom, or else what you do know. End with any other behaviour that your fix changes.',
  ),
  confidence: confidence.describe('high: you showed it by running it. medium: read from the code. low: a guess.'),
  evidence: z.array(citationSchema).max(12).describe('The quotes that the cause rests on. Without any it is a guess.'),
  other_hypotheses: points.default([]).describe('Likeliest first, each with what speaks against it.'),
  missing_evidence: points.default([]).describe('What you could not check, and would want to.'),
  question_for_reporter: z
    .string()
    .trim()
    .max(400)
    .nullish()
    .describe('Only if you could not reproduce the bug: the one precise question whose answer would let you.'),
  reproduction: z
    .object({
      command: z
        .string()
        .nullish()
        .describe('Run by sh, in the folder where your commands run. Exits 0 only once the bug is gone.'),
      files: paths.default([]).describe('The test files that you wrote for the command. They ship with the fix.'),
      browser_steps: z
        .array(browserStepSchema)
        .nullish()
        .describe('Only if you have the `browse` tool: its steps, in place of a command.'),
    })
    .nullish()
    .describe('It is run now, without your fix, and must fail. Leave it out if your orders hold a frozen one.'),
  fix_files: paths
    .default([])
    .describe(
      "Every file that you changed, added or deleted as the fix, but not the reproduction's files. Any other change is dropped.",
    ),
  fix_title: fixTitle,
  flag_answers: flagAnswers,
  fix_summary: z
    .string()
    .trim()
    .max(3000)
    .nullish()
    .describe('What the fix changes and why that is enough, for the pull request.'),
  ...consequences,
  suspect_commit: z
    .string()
    .trim()
    .max(100)
    .nullish()
    .describe('The commit that brought the bug, if you saw it. It is tried first.'),
  verify_plan: verifyPlan.default([]),
  defer_to: z.string().nullish().describe('A doctor to refer the case to, if the cause lies on their ground.'),
});

type Input = z.infer<typeof schema>;

async function freeze(mirror: Mirror, tree: string, offer: Input['reproduction']): Promise<Reproduction | string> {
  if (offer?.browser_steps?.length) return { kind: 'browser', author: 'model', steps: offer.browser_steps };
  if (!offer?.command) return 'reproduction: give a command or browser_steps, or leave the reproduction out.';
  const files: FrozenFile[] = [];
  for (const path of offer.files) {
    const content = await mirror.readFile(tree, path);
    if (!content || !isUtf8(content))
      return `reproduction.files: your workspace has no text file ${path} that git would keep.`;
    files.push({ path, content: content.toString() });
  }
  return { kind: 'command', author: 'model', command: offer.command, files };
}

/** Runs the reproduction now, while its author can still mend it. Where it may not run, it stands unconfirmed. */
export async function tryOut(
  context: IncidentContext,
  incident: Incident,
  reproduction: Reproduction,
): Promise<string[]> {
  const workspaces = await context.projects.workspaces(repositoryOf(incident));
  if (workspaces.sandbox.missing) return [];
  const run = { memo: context.store.records.memo(incident.id), signal: context.signal };
  const request = { base: incident.base, complaint: withComments(incident), reproduction };
  const trial = await confirmReproduction(workspaces, request, run);
  if (trial.usable) return [];
  if (!trial.run) return [`reproduction: ${trial.reason}`];
  const output = trial.run.output ? ` Its output:\n${excerpt(trial.run.output, 2000)}` : '';
  return [
    `reproduction: ${trial.reason} It ran on a clean copy with only the files in reproduction.files added.${output}`,
  ];
}

/** A mended flaky test that is also listed as the reproduction's file passes, so it is tried as the base has it. */
async function settle(
  context: IncidentContext,
  incident: Incident,
  reproduction: Reproduction | null,
  fixFiles: string[],
): Promise<{ reproduction: Reproduction | null; faults: string[] }> {
  if (!reproduction) return { reproduction, faults: [] };
  const faults = await tryOut(context, incident, reproduction);
  const asOnBase = withoutFiles(reproduction, fixFiles);
  const differs = frozenFiles(asOnBase).length < frozenFiles(reproduction).length;
  if (faults.length === 0 || !differs) return { reproduction, faults };
  const works = (await tryOut(context, incident, asOnBase)).length === 0;
  return works ? { reproduction: asOnBase, faults: [] } : { reproduction, faults };
}

export const findingForm: Form<Input> = {
  name: 'submit_finding',
  description: 'Hands in your diagnosis, with your reproduction and your fix if you have them. Ends your run.',
  schema,
  async accept(context, input, from) {
    const { store, projects } = context;
    const { brief, steps } = from;
    const { incident } = await store.incidents.get(brief.runId);
    const [mirror, tree] = await Promise.all([projects.mirrorAt(brief), from.tree()]);
    const revision = await store.records.get(incident.id, 'revision', brief.pass);
    const frozen = revision?.reproduction ?? (await store.records.latest(incident.id, 'reproduction'));
    const offered = frozen || !input.reproduction ? null : await freeze(mirror, tree, input.reproduction);
    const written = typeof offered === 'string' ? null : offered;
    const { reproduction, faults } = await settle(context, incident, written, input.fix_files);

    // Beside a frozen reproduction, a doctor's own test is simply part of its fix.
    const wanted = [
      ...input.fix_files,
      ...(frozen && input.fix_files.length > 0 ? (input.reproduction?.files ?? []) : []),
    ];
    // A workspace may start with a revision's earlier fix, or with a reversal to build on. That stays part of the fix.
    if (wanted.length > 0 || revision) {
      wanted.push(...(await changedPaths(mirror, brief.base, await from.startTree())));
    }
    const files = frozenFiles(frozen ?? reproduction);
    // The proof lets a fix edit one of these if it is flaky, and refuses it if not.
    const editable = await committedTests(mirror, brief.base, files);
    const untouchable = frozenPaths(files).filter((path) => !editable.includes(path));
    const changed = await changedPaths(mirror, brief.base, tree);
    const dropped = changed.filter((path) => !wanted.includes(path) || untouchable.includes(path));

    const { citations, problems } = await checkCitations(context, brief, steps, input.evidence);
    const doctor = brief.definition.name;
    const colleagues = doctorNames(incident).filter((name) => name !== doctor);
    problems.push(...mustBeAmong('fix_files (files that you changed)', input.fix_files, changed));
    problems.push(...mustBeAmong('defer_to', [input.defer_to], colleagues));
    if (typeof offered === 'string') problems.push(offered);
    if (input.fix_files.length > 0 && input.evidence.length === 0)
      problems.push('evidence: quote the code that you fixed.');
    problems.push(...faults);
    if (problems.length > 0) return problems;

    const isGiven = frozen !== null && frozen.author !== 'model';
    const spare = isGiven && input.reproduction ? await freeze(mirror, tree, input.reproduction) : undefined;
    const id = `${doctor}-${brief.pass}`;
    const finding = {
      id,
      doctor,
      pass: brief.pass,
      rootCause: input.root_cause,
      confidence: input.confidence,
      evidence: citations,
      otherHypotheses: input.other_hypotheses,
      missingEvidence: input.missing_evidence,
      question: input.question_for_reporter || undefined,
      reproduction,
      spareReproduction: typeof spare === 'string' ? undefined : spare,
      patch: (await diffTrees(mirror, brief.base, tree, dropped)) || null,
      fixTitle: input.fix_title || null,
      verifyPlan: input.verify_plan,
      deferTo: input.defer_to || null,
      flagAnswers: input.flag_answers,
      // It is only a hint, so a name that git does not know is not worth a turn.
      suspectCommit: (input.suspect_commit && (await mirror.find(input.suspect_commit))) || undefined,
      fixSummary: input.fix_summary || undefined,
      productionImpact: input.production_impact || undefined,
      migrationSafety: input.migration_safety || undefined,
      rollout: input.rollout || undefined,
    };
    // Stored first, so that a doctor with no turn left to answer a flag loses nothing.
    await store.records.put(incident.id, 'finding', finding, id);
    return unheardFlags(context, from, finding, frozen ?? reproduction);
  },
};
