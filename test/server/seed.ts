import { workflowsOver } from '../../src/daemon/workflows.ts';
import { closeIncident } from '../../src/incident/close.ts';
import { startIncident } from '../../src/incident/use-cases/start.ts';

export const PNG = Buffer.from('a screenshot').toString('base64');
export const SHIPPED = {
  outcome: 'shipped',
  url: 'https://example.test/1',
  branch: 'b',
  commit: 'c',
  draft: false,
  fetchCommand: null,
};

const run = (exitCode) => ({ exitCode, output: '', screenshot: PNG });
const PROOF = {
  ...{ outcome: 'proven', summary: 'It holds.', base: 'b', tree: 't', diff: '--- a/x\n+++ b/x\n', reproduction: null },
  ...{ before: run(1), after: run(0), failsBefore: true, passesAfter: true, tests: null, flags: [] },
  ...{ reproRuns: 2, sandboxed: true },
};
const SYNTHESIS = {
  ...{
    rootCause: 'It rounds twice.',
    fixSummary: 'Round once.',
    sources: { rootCause: [], fix: null, verifyPlan: [] },
  },
  ...{ evidence: [], productionImpact: null, migrationSafety: null, rollout: null, verifyPlan: [], openQuestions: [] },
};

/** Opens an incident and, given a verdict, closes it as a workflow would after storing `records`. */
export async function seedIncident({ services }, { verdict, confidence = 'high', records = {}, ...request } = {}) {
  const { id } = await startIncident(
    { services, workflows: workflowsOver({ current: null }) },
    { complaint: 'Wrong total', ...request },
  );
  if (!verdict) return id;
  const judgement = { verdict, confidence, decidedBy: 'validator', reasoning: '', objections: [], condition: null };
  const all = { synthesis: SYNTHESIS, proof: PROOF, judgement, ...records };
  for (const [kind, value] of Object.entries(all)) if (value) await services.store.records.put(id, kind, value, 1);
  await closeIncident(services, id);
  return id;
}

/** One turn of an agent: a model call for 0.25 dollars, and two tool calls of which the first has answered. */
export async function seedAgent({ services: { store } }, runId, outcome = { kind: 'submitted', detail: '' }) {
  const definition = { name: 'backend-doctor', role: 'doctor', prompt: 'You are a doctor.' };
  const brief = { id: `${runId}-backend-doctor-1`, runId, definition, orders: 'Find the bug.' };
  const timed = { turn: 1, startedAt: new Date().toISOString(), endedAt: new Date().toISOString() };
  const calls = [{ name: 'browse', input: { path: '/' } }, { name: 'search' }];
  const usage = { inputTokens: 70, outputTokens: 5, cachedTokens: 0, costUsd: 0.25 };
  const reply = { model: 'compatible/m', text: 'Looking.', calls, usage };
  const result = { text: 'No page.', isError: true, images: [PNG] };
  // Twice, as after a kill.
  for (const _ of [1, 2]) {
    await store.agents.add(brief);
    await store.agents.addStep(brief, { kind: 'model', ...timed, notice: null, reply });
    await store.agents.addStep(brief, { kind: 'tool', ...timed, position: 0, call: calls[0], result });
    await store.agents.end(brief.id, outcome);
  }
  return brief.id;
}

export async function seedReview({ services: { store } }, id, outcome, series = id) {
  const scope = {
    kind: 'branch',
    title: `${id} against main`,
    series,
    base: 'b',
    head: 'h',
    commits: [],
    pull: null,
    notes: [],
  };
  const review = {
    id,
    name: `name-${id}`,
    project: { name: 'shop', repo: '/repos/shop' },
    scope,
    openedAt: new Date().toISOString(),
    model: null,
    ticket: null,
  };
  await store.reviews.add(review, `review-${id}`);
  if (!outcome) return;
  const lists = 'doneWell requirements findings resolved rejected contradictions files participants gaps notes';
  const empty = Object.fromEntries(lists.split(' ').map((name) => [name, []]));
  await store.records.put(id, 'review-outcome', { ...empty, summary: '', nitsLeftOut: 0, ...outcome });
  await store.reviews.finish(id, 'finished', outcome);
}
