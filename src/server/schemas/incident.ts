import { z } from 'zod';
import { ATTENTIONS } from '../../domain/attention.ts';
import { TICKET_CASES, VERDICTS } from '../../domain/case-file.ts';
import { INCIDENT_STATES } from '../../domain/incident-state.ts';
import { cost, maybe, text, texts, time, usage } from './common.ts';

const heading = {
  id: text,
  title: text,
  project: text,
  ticket: maybe,
  severity: z.enum(['p0', 'p1', 'p2']).nullable(),
  openedAt: time,
  finishedAt: time.nullable(),
  state: z.enum(INCIDENT_STATES).describe('Where it stands. `verdict` only says how its fix was judged.'),
  verdict: z.enum(VERDICTS).nullable(),
};

const ATTENTION_MEANINGS = [
  'Why it awaits a person.',
  "- `conditional`: someone must check the fix's condition.",
  '- `approval`: someone must approve the validated fix.',
  '- `unshipped`: shipping failed, or was not asked for.',
  '- `pull-request`: the pull request is a draft, has feedback that warroom cannot answer, or was closed unmerged.',
  '- `undelivered`: the fix shipped, but the report did not reach the team.',
  '- `open`: there is no fix to ship, or the merged fix did not hold.',
].join('\n');

export const incidentRow = z
  .object({
    ...heading,
    name: text,
    attention: z.enum(ATTENTIONS).nullable().describe(ATTENTION_MEANINGS),
    awaiting: maybe.describe('What that person should do.'),
    pullRequest: maybe,
    ...cost,
  })
  .meta({ id: 'IncidentRow' });

const proof = z.object({
  outcome: z.enum(['proven', 'breaks-tests', 'failed', 'unproven', 'unfinished']),
  summary: text,
  failsBefore: z.boolean().nullable(),
  passesAfter: z.boolean().nullable(),
  newFailures: texts,
  sandboxed: z.boolean(),
  flags: z.array(
    z.object({
      rule: text,
      level: z.enum(['refuse', 'review', 'note']),
      detail: text,
      clearable: z.boolean().optional(),
    }),
  ),
});

const shipment = z.object({
  outcome: z.enum(['shipped', 'declined', 'skipped']),
  url: maybe,
  branch: maybe,
  reason: maybe,
  detail: maybe,
  draft: z.boolean().nullable(),
  fetchCommand: maybe,
});

const survey = z.object({
  outcome: z.enum(['green', 'cannot-run', 'flaky', 'broken']),
  summary: text,
  command: maybe,
  causes: z.array(z.object({ tests: texts, line: text })),
  flaky: z.array(z.object({ name: text, failures: z.number(), runs: z.number() })),
});

const retryLink = z.object({ id: text, name: maybe, by: maybe }).nullable();

export const incident = z
  .object({
    ...heading,
    slug: text,
    status: z.enum(['closed', 'conditional', 'open']),
    surface: maybe,
    confidence: z.enum(['high', 'medium', 'low']).nullable(),
    condition: maybe,
    ticketCase: z.enum(TICKET_CASES).nullable().describe("Whether the runs showed the ticket's own case."),
    rootCause: maybe,
    doctors: texts,
    retries: z.number(),
    culprit: maybe,
    culpritPullRequest: z.object({ number: z.number(), url: text, author: text }).nullable(),
    tests: survey.nullable().describe('For an incident that began with the tests: what they showed.'),
    dependencies: z.array(z.object({ name: z.string(), from: z.string(), to: z.string(), direct: z.boolean() })),
    regression: z.object({ outcome: text, summary: text }).nullable(),
    suspects: texts,
    fix: z.object({ base: text, tree: text, diff: text }).nullable(),
    proof: proof.nullable(),
    ship: shipment.nullable(),
    report: z.object({ outcome: text, ref: text.optional(), detail: text.optional() }).nullable(),
    awaitsApproval: z.boolean(),
    decision: z
      .object({ outcome: z.enum(['approved', 'rejected', 'expired']), by: maybe, reason: maybe, tree: text.optional() })
      .nullable(),
    coveredBy: z.object({ number: z.number().nullable(), url: text, branch: text }).nullable(),
    afterShipping: z.object({ outcome: z.enum(['merged', 'closed', 'stalled']), detail: text }).nullable(),
    afterMerge: z.object({ outcome: z.enum(['passes', 'fails', 'not-run']), commit: maybe, detail: text }).nullable(),
    relapse: z.object({ detail: text, incident: maybe }).nullable(),
    failedFix: z.object({ incident: text, pullRequest: text, commit: text, detail: text }).nullable(),
    ticketOutcome: maybe,
    cancelled: z.boolean(),
    cancelledBy: z.object({ by: maybe, reason: maybe }).nullable(),
    shipping: z.boolean().describe('Whether a shipment is under way.'),
    retryOf: retryLink.describe('The incident that this one tries again.'),
    retriedAs: retryLink.describe('The incident that tries this one again.'),
    question: z
      .object({
        text,
        deadline: time.nullable(),
        outcome: z.enum(['waiting', 'asked', 'answered', 'superseded', 'expired', 'cancelled', 'closed', 'unreadable']),
        next: maybe.describe('The incident that goes on with the ticket.'),
      })
      .nullable()
      .describe('What the reporter was asked, and what came of it.'),
    notes: z.array(z.object({ author: text, text })),
    usage: z.object({ ...usage, reproRuns: z.number(), bisectRuns: z.number() }),
    failedStep: z
      .object({
        summary: text,
        command: maybe,
        output: maybe,
        remedy: text,
        change: z.enum(['repro', 'setup', 'test']).nullable(),
      })
      .nullable()
      .describe('Where a bad ending stopped. `change` is the key to give to a retry.'),
    nextStep: text,
    error: maybe,
    document: text.describe("Its path on the daemon's machine."),
  })
  .meta({ id: 'Incident', description: 'The same as `warroom incidents show --json`.' });

export const suspect = z.object({ path: text, score: z.number(), why: texts }).meta({ id: 'Suspect' });

const commit = z.object({ sha: text, subject: text, author: text, date: text });
const run = z.object({ exitCode: z.number().nullable(), output: text, hasScreenshot: z.boolean() });

export const evidence = z
  .object({
    complaint: text,
    suspects: z.array(suspect),
    reproduction: maybe.describe('The command, or one browser step a line.'),
    culprit: commit.nullable(),
    probes: z
      .array(
        z.object({
          commit: text,
          outcome: z.enum(['good', 'bad', 'skipped']),
          note: text.optional(),
          depth: z.number().optional().describe('Its place in the history, newest first: 0 is the base.'),
        }),
      )
      .describe('The commits that the bisection tried, in that order.'),
    before: run.nullable().describe('The reproduction on the base.'),
    after: run.nullable().describe('The reproduction with the fix.'),
    findings: z.array(z.object({ doctor: text, pass: z.number(), rootCause: text, confidence: text })),
    reasoning: maybe.describe('Why it has its verdict.'),
    objections: texts,
  })
  .meta({ id: 'Evidence' });
