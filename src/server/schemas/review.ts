import { z } from 'zod';
import { PRIORITIES, STANDINGS } from '../../domain/review/finding.ts';
import { REVIEW_STATES, REVIEW_VERDICTS } from '../../review/use-cases/show.ts';
import { maybe, text, texts, time, usage } from './common.ts';

const heading = {
  id: text,
  name: text,
  project: text,
  title: text,
  state: z.enum(REVIEW_STATES),
  verdict: z.enum(REVIEW_VERDICTS).nullable(),
  grade: z.number().nullable(),
};

export const standing = z
  .enum([...REVIEW_STATES, ...REVIEW_VERDICTS, 'cancelled'])
  .describe('Its verdict if it ran to its end, and otherwise why it has none.');

export const reviewRow = z
  .object({ ...heading, kind: text, head: text, workflowId: text, openedAt: time, finishedAt: time.nullable() })
  .meta({ id: 'ReviewRow' });

const open = { additionalProperties: true };
const status = z.enum(['reviewed', 'skipped', 'failed']);

const claim = { priority: z.enum(PRIORITIES), path: text, line: z.number(), title: text, why: text, foundBy: texts };

const evidence = z.object({
  outcome: z.enum(['regression', 'fails', 'passes', 'set-aside']),
  account: text,
  command: text,
  runs: z.array(z.object({ side: z.enum(['base', 'change']), result: text, output: text })),
});

const judgement = z
  .object({
    standing: z.enum(STANDINGS),
    evidence: evidence.describe('What warroom ran, and how each side did.'),
    lowered: z.object({ from: z.enum(PRIORITIES), reason: text }),
    intended: text.describe('The words in which the change says that it means to do this.'),
    dissent: text.describe('Why the validator would reject a regression, which stands all the same.'),
  })
  .partial();

const dismissal = z.object({ id: text, reason: text, by: text, at: time });

export const ruling = dismissal
  .extend({ project: text, review: text, finding: z.object({ ...claim, number: z.number() }).omit({ why: true }) })
  .meta({ id: 'Ruling' });

export const reviewerStats = z.object({ reviewer: text, found: z.number(), fixed: z.number(), dismissed: z.number() });

const commit = z.object({ sha: text, subject: text });

const finding = z
  .object({
    ...claim,
    number: z.number(),
    state: text,
    quote: text,
    fix: text,
    proven: z.boolean(),
    excerpt: z.object({ firstLine: z.number(), lines: texts }).optional().describe('Its lines and those around them.'),
    commit: commit.optional().describe('The commit under review that wrote its lines, where that is certain.'),
    ...judgement.shape,
    dismissal: dismissal.optional().describe('A dismissed finding does not count toward the verdict.'),
    raisedBy: z.object({ author: text, url: text }).optional().describe('Who said it first on the pull request.'),
  })
  .meta({ id: 'Finding', ...open });

/** A review that is still running has none of these. */
const outcome = z
  .object({
    summary: text,
    gaps: texts.describe('Why the review is not whole.'),
    notes: texts,
    doneWell: texts,
    requirements: z.array(z.object({ requirement: text, status: text, note: text })),
    resolved: z.array(finding),
    rejected: z.array(z.object({ ...claim, reason: text }).meta(open)),
    contradictions: z.array(z.object({ sides: z.array(z.object(claim).meta(open)) })),
    nitsLeftOut: z.number(),
    participants: z.array(
      z.object({
        name: text,
        kind: text,
        status,
        reason: text,
        idle: z.boolean().optional(),
        failsOnBothSides: z.boolean().optional(),
      }),
    ),
  })
  .partial();

const posting = z.union([
  z.object({ outcome: z.literal('posted'), url: text, newComments: z.number() }),
  z.object({ outcome: z.enum(['superseded', 'undelivered']), reason: text }),
]);

const proof = z
  .object({
    outcome: z.enum(['proven', 'breaks-tests', 'failed', 'unproven', 'unfinished']),
    failsBefore: z.boolean().nullable(),
    passesAfter: z.boolean().nullable(),
    newFailures: texts,
    flags: z.array(z.object({ rule: text, level: z.enum(['refuse', 'review', 'note']), detail: text })),
    summary: text,
    tests: z.object({ files: texts, onBase: maybe, names: texts }),
    unneeded: texts,
  })
  .meta({ id: 'ChangeProof', description: 'As `warroom prove --json` has it.', ...open });

export const review = z
  .object({
    ...heading,
    standing,
    graded: z.boolean().describe('False where the grade is only a placeholder, as when nothing was reviewed.'),
    report: maybe,
    findings: z.array(finding),
    files: z.array(z.object({ path: text, status, reason: text })),
    target: z.object({ kind: text, title: text, base: maybe, head: text, url: maybe }),
    commits: z.array(commit).describe('Oldest first.'),
    ...outcome.shape,
    proof: proof.nullable(),
    failure: maybe.describe('Why it stopped early.'),
    cancelledBy: z.object({ by: maybe, reason: maybe }).nullable(),
    retryOf: maybe,
    retriedAs: maybe,
    posting: posting.nullable(),
    tickets: z.array(z.object({ id: text, title: text, url: maybe, finding: text.optional() })),
    fixes: z.array(z.object({ id: text, outcome: text, reason: text, commit: maybe, patchFile: maybe }).meta(open)),
    usage: z.object(usage),
  })
  .meta({ id: 'Review', description: 'The same as `warroom review --json`.' });
