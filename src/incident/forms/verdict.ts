import { z } from 'zod';
import type { Form } from '../../agent/loop/form.ts';
import { comparisonsIn } from '../../domain/agent-run.ts';
import { TICKET_CASES } from '../../domain/case-file.ts';
import { type FlagClearance, mayClear } from '../../domain/flag-clearance.ts';
import { type Attempt, holds } from '../../domain/objection.ts';
import type { Flag } from '../../domain/proof.ts';
import { loadPass } from '../case-file.ts';
import { confidence, doctorNames, mustBeAmong, points, prose } from './fields.ts';
import { type FailingRun, tryObjections } from './objections.ts';

const sentence = z.string().trim().min(1).max(1000);
const ticketCase = z
  .enum(TICKET_CASES)
  .describe("reproduced: a run showed the bug on the ticket's own example or steps. variant: only on a similar case.");

const schema = z.object({
  reasoning: prose.describe('What you checked and what you found, in a short paragraph.'),
  verdict: z.enum(['validated', 'conditional', 'rejected']),
  confidence,
  // Asked of every validator, but one that an earlier release briefed does not know of it.
  ticket_case: ticketCase.nullish(),
  failing_runs: z
    .array(z.object({ run: z.int().min(1).max(999).describe('Its number.'), objection: sentence }))
    .max(3)
    .default([])
    .describe('For rejected: your runs that exit non-zero on the fix because it is wrong.'),
  objections: points
    .default([])
    .describe('For rejected: what is wrong that no run of yours shows, concretely enough for a doctor to act on.'),
  condition: z.string().trim().max(2000).nullish().describe('For conditional: the one thing that a person must check.'),
  risks: z.array(sentence).max(3).default([]).describe('Weaknesses that do not stop the fix, for whoever merges it.'),
  clear_flags: z
    .array(z.object({ rule: z.string(), reason: sentence }))
    .max(8)
    .default([])
    .describe('The flags marked clearable that are harmless here. People will read the reason.'),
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

type Input = z.infer<typeof schema>;

function problemsOf(input: Input, flags: Flag[], runs: number[]): string[] {
  const { verdict, objections, condition, failing_runs: failing } = input;
  const cited = failing.map(({ run }) => String(run));
  const cleared = input.clear_flags.map(({ rule }) => rule);
  const clearable = flags.filter(mayClear).map(({ rule }) => rule);
  const problems = [
    ...mustBeAmong('failing_runs', cited, runs.map(String)),
    ...mustBeAmong('clear_flags (flags that only match a pattern in text)', cleared, clearable),
  ];
  if (verdict === 'rejected' && objections.length + failing.length === 0)
    problems.push('objections: a rejection needs one.');
  if (verdict !== 'rejected' && failing.length > 0) problems.push('failing_runs: these go with the verdict rejected.');
  if (verdict === 'conditional' && !condition) problems.push('condition: state what must be checked.');
  return problems;
}

/** If no check holds, the validator must hear it: its verdict may have rested on them. */
function setAsideProblems(attempts: Attempt[], failing: FailingRun[]): string[] {
  if (failing.length === 0 || attempts.some(holds)) return [];
  const cited = attempts.filter(({ number }) => failing.some(({ run }) => run === number));
  return [
    ...cited.map(({ number, objection }) => `failing_runs: run ${number} is set aside. ${objection?.reason}`),
    'Make a new run that shows the fault, or leave failing_runs out and judge by what remains.',
  ];
}

function clearancesOf({ clear_flags: wanted }: Input, flags: Flag[]): FlagClearance[] {
  return flags.filter(mayClear).flatMap(({ rule, detail }) => {
    const reason = wanted.find((one) => one.rule === rule)?.reason;
    return reason ? [{ rule, detail, reason }] : [];
  });
}

export const verdictForm: Form<Input> = {
  name: 'submit_verdict',
  description: 'Hands in your verdict on the diagnosis and its fix. Ends your run.',
  schema,
  async accept(context, input, from) {
    const { store } = context;
    const { runId, pass } = from.brief;
    const file = await loadPass(store, { incidentId: runId, pass });
    // As the proof raised them: a step that is repeated would otherwise find them cleared.
    const flags = (await store.records.get(runId, 'proof', pass))?.flags ?? [];
    const runs = comparisonsIn(from.steps).map(({ number }) => number);
    const problems = [
      ...mustBeAmong('redispatch', input.redispatch, doctorNames(file.incident)),
      ...problemsOf(input, flags, runs),
    ];
    if (problems.length > 0) return problems;
    const attempts = await tryObjections(context, file, from, input.failing_runs);
    const setAside = setAsideProblems(attempts, input.failing_runs);
    if (setAside.length > 0) return setAside;

    const opinion = {
      verdict: input.verdict,
      confidence: input.confidence,
      reasoning: input.reasoning,
      objections: input.objections,
      condition: input.condition || null,
      redispatch: input.redispatch,
      reproductionIsWrong: input.reproduction_is_wrong,
      ticketCase: input.ticket_case ?? undefined,
      attempts,
      cleared: clearancesOf(input, flags),
      risks: input.risks,
    };
    await store.records.put(runId, 'opinion', opinion, pass);
    return [];
  },
};

/** The form as one validator is shown it: without the fields that it has no use for. */
export function verdictFormFor({ canRun, flags }: { canRun: boolean; flags: Flag[] }): Form {
  const unused: { failing_runs?: true; clear_flags?: true } = {};
  if (!canRun) unused.failing_runs = true;
  if (!flags.some(mayClear)) unused.clear_flags = true;
  return { ...verdictForm, schema: schema.extend({ ticket_case: ticketCase }).omit(unused) };
}
