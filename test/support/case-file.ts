import { projectSchema } from '../../src/domain/project.ts';

const BASE = '9f2c4e6a8b0d1f3a5c7e9b1d3f5a7c9e0b2d4f6a';
const CULPRIT = '3b7d9f1a5c2e4b6d8f0a1c3e5b7d9f2a4c6e8b0d';
const LIMITS = { turns: 40, tokens: 400_000, dollars: 2, minutes: 10 };

export const DIFF = `diff --git a/src/cart.js b/src/cart.js
index 1111111..2222222 100644
--- a/src/cart.js
+++ b/src/cart.js
@@ -1,3 +1,3 @@
 export function total(items, discount) {
-  return sum(items) - discount * 2;
+  return sum(items) - discount;
 }
`;

export const runResult = (exitCode, output = '') => ({
  outcome: 'exited',
  exitCode,
  output,
  durationMs: 40,
  sandboxed: true,
});

/** A case as it is at intake, with `overrides` laid over it. */
export function emptyCase(overrides = {}) {
  return {
    incident: {
      id: 'inc-4f9a',
      slug: 'discount-applied-twice',
      name: '2026-03-04-discount-applied-twice',
      title: 'Discount is applied twice at checkout',
      complaint: 'A customer with a $5 code paid $10 less.\nIt started this week.',
      ticket: 'SHOP-12',
      openedAt: '2026-03-04T10:00:00.000Z',
      project: { name: 'shop', ...projectSchema.parse({ repo: '/srv/code/shop' }) },
      base: BASE,
      good: null,
      ship: true,
      model: 'anthropic/claude-sonnet-5',
      fallbackModel: null,
      roster: [],
      limits: { agent: LIMITS, incident: LIMITS, retries: 2, bisectMinutes: 20 },
    },
    related: [],
    classification: null,
    suspects: [],
    reproduction: null,
    regression: null,
    doctors: [],
    agents: [],
    findings: [],
    passes: [],
    judgement: null,
    proof: null,
    synthesis: null,
    shipment: null,
    delivery: null,
    ticketOutcome: null,
    usage: { inputTokens: 0, outputTokens: 0, costUsd: 0, unpricedTokens: 0, reproRuns: 0, bisectRuns: 0 },
    timeline: [],
    finishedAt: null,
    ...overrides,
  };
}

/** A case that was validated and shipped after one rejection, with every part filled in. */
export function shippedCase(overrides = {}) {
  const files = [{ path: 'test/discount.test.js', content: 'assert.equal(total([20], 5), 15);\n' }];
  const reproduction = { kind: 'command', author: 'model', command: 'node test/discount.test.js', files };
  const evidence = [{ kind: 'file', path: 'src/cart.js', line: 2, quote: 'sum(items) - discount * 2' }];
  const verifyPlan = ['Check out with a $5 code and compare the total.'];
  const synthesis = {
    rootCause: '`total` subtracts the discount twice.',
    sources: { rootCause: ['backend-doctor-1'], fix: 'backend-doctor-1', verifyPlan: ['backend-doctor-1'] },
    evidence,
    fixSummary: 'Subtract the discount once.',
    productionImpact: 'Every order with a code is undercharged.',
    migrationSafety: 'No migration.',
    rollout: 'Deploy as usual.',
    verifyPlan,
    openQuestions: ['Should undercharged orders be corrected?'],
  };
  const proof = {
    outcome: 'proven',
    summary: 'The reproduction fails on the base and passes with the fix.',
    base: BASE,
    tree: '7c1e3a5b9d2f4a6c8e0b1d3f5a7c9e2b4d6f8a0c',
    diff: DIFF,
    reproduction,
    before: runResult(1, 'AssertionError: 10 == 15'),
    after: runResult(0, 'ok'),
    failsBefore: true,
    passesAfter: true,
    tests: {
      command: { line: 'npm test', author: 'operator' },
      before: runResult(1),
      after: runResult(1),
      comparedBy: 'name',
      ran: { before: 12, after: 13 },
      newFailures: [],
      alreadyFailing: ['search ranks by date'],
      flaky: ['mail is sent'],
    },
    flags: [{ rule: 'adds-test', level: 'note', detail: 'The fix adds a test.' }],
    reproRuns: 2,
    sandboxed: true,
  };
  const reasoning = 'The diff removes the cause and nothing else.';
  const judgement = {
    verdict: 'validated',
    confidence: 'high',
    decidedBy: 'validator',
    reasoning,
    objections: [],
    condition: null,
  };
  const rejection = { ...judgement, verdict: 'rejected', objections: ['The first fix only hid the symptom.'] };
  return emptyCase({
    related: [
      { id: 'inc-1b2c', name: '2026-01-09-totals-off', verdict: 'validated', rootCause: 'Tax was added twice.' },
    ],
    classification: {
      surface: 'backend',
      severity: 'p1',
      doctors: ['backend-doctor'],
      reason: 'The API computes totals.',
    },
    suspects: [{ path: 'src/cart.js', score: 9, why: ['mentions discount'] }],
    reproduction,
    regression: {
      outcome: 'culprit',
      summary: 'The bug came with one commit.',
      culprit: { sha: CULPRIT, subject: 'Stack discount codes', author: 'Test', date: '2026-03-01T09:00:00Z' },
      good: '1'.repeat(40),
      revert: { patch: DIFF, changedLines: 2, culpritLines: 31 },
      probes: [
        { commit: CULPRIT, outcome: 'bad' },
        { commit: '2'.repeat(40), outcome: 'skipped', note: 'a module is missing' },
      ],
      reproRuns: 6,
      bisectRuns: 4,
      sandboxed: true,
    },
    doctors: ['regression-doctor', 'backend-doctor', 'frontend-doctor'],
    agents: [
      {
        id: 'a2',
        name: 'frontend-doctor',
        role: 'doctor',
        outcome: { kind: 'timed-out', detail: '10 minutes passed.' },
      },
    ],
    findings: [
      {
        id: 'backend-doctor-1',
        doctor: 'backend-doctor',
        pass: 1,
        rootCause: 'The discount is doubled in `total`.',
        confidence: 'high',
        evidence: [...evidence, { kind: 'tool', tool: 'query_logs', ref: 't1', quote: 'total=10' }],
        otherHypotheses: ['The page sends the code twice.'],
        missingEvidence: ['Production logs.'],
        reproduction,
        patch: DIFF,
        verifyPlan,
        deferTo: 'frontend-doctor',
      },
    ],
    passes: [rejection, judgement].map((each) => ({ synthesis, proof, opinion: null, judgement: each })),
    judgement,
    proof,
    synthesis,
    shipment: {
      outcome: 'shipped',
      url: 'https://github.com/acme/shop/pull/7',
      branch: 'warroom/2026-03-04-discount-applied-twice',
      commit: '5'.repeat(40),
      draft: false,
      fetchCommand: null,
    },
    ticketOutcome: 'moved to review',
    usage: { inputTokens: 41_000, outputTokens: 3000, costUsd: 0.17, unpricedTokens: 0, reproRuns: 8, bisectRuns: 4 },
    timeline: [{ at: '2026-03-04T10:00:02.000Z', actor: 'coordinator', text: 'Classified the complaint.' }],
    finishedAt: '2026-03-04T10:04:00.000Z',
    ...overrides,
  });
}
