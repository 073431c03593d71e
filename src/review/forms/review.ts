import { z } from 'zod';
import type { Form, Submitter } from '../../agent/loop/form.ts';
import type { Brief, Step } from '../../domain/agent-run.ts';
import { CONCERNS, type Finding, MAX_QUOTE_LINES, PRIORITIES } from '../../domain/review/finding.ts';
import { type Review, readsWholeFiles } from '../../domain/review/review.ts';
import { isRefuted } from '../../domain/review/trial.ts';
import { plural } from '../../domain/text.ts';
import { loadCode, sourceOf } from '../code.ts';
import type { ReviewContext, ReviewServices } from '../context.ts';
import { complaintOf, tryAll, tryOut } from '../findings/trial.ts';
import { isOnChange, place } from '../place.ts';
import { filesRead } from '../triage/files-read.ts';
import { maySendBack, runNumbered, shortcomingOf } from './reproductions.ts';

const text = (limit: number) => z.string().trim().min(1).max(limit);

const findingSchema = z.object({
  path: text(1000).describe("From the repository's root."),
  line: z
    .int()
    .min(0)
    .describe('Where the quote starts, in the file after the change. For removed lines, the next numbered line.'),
  quote: z
    .string()
    .max(3000)
    .describe(`1 to ${MAX_QUOTE_LINES} whole, consecutive lines, copied exactly, without numbers or signs.`),
  title: text(300).describe('The fault and its effect, in one line.'),
  why: text(4000).describe('The trigger, what then happens, and what should.'),
  concern: z.enum(CONCERNS),
  priority: z.enum(PRIORITIES),
  fix: z.string().trim().max(3000).default('').describe('What to change, in a sentence or two.'),
  replacement: z
    .string()
    .max(6000)
    .nullish()
    .describe('Only if it is the whole fix: the code, indented, that takes the place of exactly the quoted lines.'),
  run: z
    .int()
    .nullish()
    .describe('The number of your run that shows the fault by failing on the change. It becomes the reproduction.'),
  reproduction: z
    .object({
      command: text(4000).describe(
        "Run with sh at the repository's root unless your task names a folder, with no network. It calls the real code and asserts the right behaviour, so it fails now and passes once the fault is mended.",
      ),
      files: z
        .array(z.object({ path: text(300), content: z.string().max(20_000) }))
        .max(5)
        .default([])
        .describe('New files that the command needs.'),
    })
    .nullish()
    .describe('Only if you give no `run`.'),
  question: z.boolean().default(false).describe('True if this asks the author something, and claims no fault.'),
  pre_existing: z.boolean().default(false).describe('True if the fault was there before the change.'),
});

const schema = z.object({
  findings: z.array(findingSchema).max(25).describe('Most severe first. Empty if there are none.'),
  summary: text(2000).describe('What the code does, in two sentences at most. Do not repeat the findings.'),
  done_well: z.array(text(500)).max(3).default([]).describe('Specific things that are done well, if there are any.'),
  requirements: z
    .array(
      z.object({
        requirement: text(500),
        status: z.enum(['met', 'partly', 'missing', 'unclear']),
        note: z.string().trim().max(1000).default('').describe('Where it is met, or what is lacking.'),
      }),
    )
    .max(30)
    .default([])
    .describe('Only if your task asks for them.'),
});

type Input = z.infer<typeof schema>;
type Claim = Input['findings'][number];

function toFinding({ pre_existing: _, run, reproduction, replacement, ...claim }: Claim, from: Submitter): Finding {
  const files = Object.fromEntries(reproduction?.files.map(({ path, content }) => [path, content]) ?? []);
  return {
    ...claim,
    endLine: claim.line,
    // Models send an empty string for "none", and that would be offered as a deletion.
    replacement: replacement?.replace(/\r?\n$/, '') || null,
    reproduction: runNumbered(from, run) ?? (reproduction ? { command: reproduction.command, files } : null),
    foundBy: [from.brief.definition.name],
  };
}

async function misplaced(
  services: ReviewServices,
  review: Review,
  claims: Claim[],
  from: Submitter,
): Promise<string[]> {
  if (claims.length === 0) return [];
  const source = sourceOf(await loadCode(services, review), services);
  const problems: string[] = [];
  for (const [index, claim] of claims.entries()) {
    const placed = await place(source, toFinding(claim, from));
    const meant = claim.pre_existing || claim.question || readsWholeFiles(review.scope);
    if (!placed.ok)
      problems.push(`findings.${index}: ${placed.reason} Copy consecutive lines exactly, or it is dropped.`);
    else if (!meant && !isOnChange(source.files, placed.finding)) {
      problems.push(`findings.${index}: it quotes no changed line. Quote the one that causes it, or set pre_existing.`);
    }
  }
  return problems;
}

async function unread({ store }: ReviewServices, { id, runId }: Brief, steps: Step[]): Promise<string[]> {
  const plan = await store.records.get(runId, 'review-plan');
  const task = plan?.tasks.find(({ key }) => id === `${runId}-${key}`);
  if (!plan || !task || filesRead(plan, task, steps).length > 0) return [];
  return ['You have read none of your files, so this is no review: open those that matter with `read_file`.'];
}

/** Runs the reproductions while their author can still mend them. */
async function unshown(context: ReviewContext, review: Review, claims: Claim[], from: Submitter): Promise<string[]> {
  if (!from.brief.sides) return [];
  const trials = await tryAll(context, claims, (claim) => {
    const { reproduction } = toFinding(claim, from);
    return reproduction ? tryOut(context, review, reproduction, complaintOf(claim)) : undefined;
  });
  return claims.flatMap(({ run }, index) => {
    const trial = trials[index];
    if (run && !runNumbered(from, run)) return `findings.${index}: you made no run ${run}.`;
    if (!trial || trial.proven) return [];
    const advice = isRefuted(trial)
      ? 'Make it assert the right behaviour, or the finding is dropped.'
      : 'Mend it, or the finding stays unproven.';
    return `findings.${index}: its reproduction does not show the fault. ${shortcomingOf(trial)} ${advice}`;
  });
}

export const reviewForm: Form<Input> = {
  name: 'submit_review',
  description: 'Hands in your review. Ends your run.',
  schema,
  async accept(context, { findings: claims, done_well: doneWell, ...rest }, from) {
    const { records, reviews, events } = context.store;
    const { id, runId, definition } = from.brief;
    // Stored first, so that a reviewer whose time ends while it mends one finding does not lose them all.
    const findings = claims.map((claim) => toFinding(claim, from));
    await records.put(runId, 'review-submission', { ...rest, doneWell, findings }, id);
    if (maySendBack(from)) {
      const review = await reviews.get(runId);
      const problems = [
        ...(await unread(context, from.brief, from.steps)),
        ...(await misplaced(context, review, claims, from)),
        ...(await unshown(context, review, claims, from)),
      ];
      if (problems.length > 0) return problems;
    }
    await events.add(runId, { actor: definition.name, text: `${plural(findings.length, 'finding')}.`, occasion: id });
    return [];
  },
};
