import { RESERVE } from '../../agent/loop/next-move.ts';
import { spent, total } from '../../domain/budget.ts';
import type { AgentSummary, CaseFile } from '../../domain/case-file.ts';
import { type CaseResult, type EvalRunRef, resultKey } from '../../domain/eval/eval.ts';
import { counted } from '../../domain/review/verdict.ts';
import { dollars, plural, shortSha } from '../../domain/text.ts';
import { now } from '../../domain/time.ts';
import { culpritOf } from '../../render/facts.ts';
import { loadReview } from '../../review/load-review.ts';
import type { Services, StepContext } from '../../services/services.ts';
import { loadCaseFile } from '../case-file.ts';
import { pointsAt } from './cause.ts';
import { checkCulprit, type Grade, gradeFix } from './grade-fix.ts';
import { type EvalRun, loadEvalRun } from './open-run.ts';

type Judged = Grade & Partial<Pick<CaseResult, 'verdict' | 'culprit' | 'seconds'>>;

function secondsBetween(start: string, end: string | null): number {
  return Math.round((Date.parse(end ?? now()) - Date.parse(start)) / 1000);
}

/** An agent whose model could not be reached has not failed at the task. */
function outageIn(agents: AgentSummary[], role: AgentSummary['role']): string | null {
  const outcomes = agents.filter((agent) => agent.role === role).map(({ outcome }) => outcome);
  const failed = outcomes.find((outcome) => outcome?.kind === 'model-unavailable' || outcome?.kind === 'failed');
  return failed && !outcomes.some((outcome) => outcome?.kind === 'submitted') ? failed.detail : null;
}

/** With no model the search of the history is the whole attempt. One that ran out of time on its way has failed. */
export function whySearchNeverBegan({ incident, regression }: CaseFile): string | null {
  return !incident.model && regression?.outcome === 'unfinished' && regression.bisectRuns === 0
    ? regression.summary
    : null;
}

async function judgeIncident({ store, projects, signal }: StepContext, { id, project, bug }: EvalRun): Promise<Judged> {
  const file = await loadCaseFile(store, id);
  const { incident, proof, judgement } = file;
  const facts = { verdict: judgement?.verdict ?? null, seconds: secondsBetween(incident.openedAt, file.finishedAt) };
  const obstacle = file.failure ?? outageIn(file.agents, 'doctor') ?? whySearchNeverBegan(file);
  if (obstacle && !proof?.diff) return { ...facts, outcome: 'not-run', detail: obstacle };

  const workspaces = await projects.workspaces({ runId: id, project, base: bug.commit });
  const grade: Grade = proof?.diff
    ? await gradeFix(workspaces, bug, proof.diff, signal)
    : { outcome: 'no-fix', detail: judgement?.reasoning ?? 'It came to no fix.' };
  const commit = culpritOf(file)?.sha;
  const culprit = commit ? { commit, check: await checkCulprit(workspaces, bug, commit, signal) } : null;
  return { ...facts, ...grade, culprit };
}

async function judgeReview({ store }: StepContext, { id, bug: { cause } }: EvalRun): Promise<Judged> {
  const { review, outcome, failure, finishedAt, agents } = await loadReview(store, id);
  const facts = { verdict: outcome?.verdict ?? null, seconds: secondsBetween(review.openedAt, finishedAt) };
  const findings = counted(outcome?.findings ?? []);
  const hit = findings.find((finding) => cause && pointsAt(cause, finding));
  const all = `${plural(findings.length, 'finding')} on ${shortSha(review.scope.head)}`;
  if (hit) return { ...facts, outcome: 'caught', detail: `Of ${all}, at ${hit.path}:${hit.line}: ${hit.title}` };
  const obstacle = failure ?? outageIn(agents, 'reviewer');
  if (obstacle) return { ...facts, outcome: 'not-run', detail: obstacle };
  return { ...facts, outcome: 'missed', detail: `Of ${all}, none is at the lines that the fix changes.` };
}

/** Stores a run's result, and returns the dollars that it is known to have cost. */
async function record(services: Services, ref: EvalRunRef, run: EvalRun, judged: Judged): Promise<number> {
  const { store, projects, redact } = services;
  const expenses = await store.agents.expenses(run.id);
  const cost = spent(expenses).dollars;
  const isOpened = (await store.incidents.find(run.id)) ?? (await store.reviews.find(run.id));
  const result: CaseResult = {
    ...{ verdict: null, culprit: null, seconds: 0, ...judged },
    detail: redact(judged.detail),
    runId: isOpened ? run.id : null,
    costUsd: expenses.some(({ unpricedTokens }) => unpricedTokens > 0) ? null : cost,
    inputTokens: total(expenses, ({ inputTokens }) => inputTokens),
    outputTokens: total(expenses, ({ outputTokens }) => outputTokens),
  };
  await projects.clear(run.id);
  await projects.clearBlind(run.blind);
  const text = `${shortSha(run.bug.commit)} with ${run.model ?? 'no model'}: ${result.outcome}. ${result.detail}`;
  await store.events.add(ref.evalId, { actor: 'grading', text });
  await store.records.put(ref.evalId, 'eval-result', result, resultKey(ref));
  return cost;
}

/** `share` is what the eval's budget had left for this run. Returns what it cost. */
export async function gradeEvalRun(context: StepContext, ref: EvalRunRef, share: number): Promise<number> {
  const run = await loadEvalRun(context, ref);
  const judged = await (run.mode === 'reviews' ? judgeReview : judgeIncident)(context, run);
  const cost = spent(await context.store.agents.expenses(run.id)).dollars;
  // An agent is told to submit before the money is gone.
  const wasCutShort = run.model !== null && share < run.budget.dollarsEach && cost >= share * (1 - RESERVE);
  if (!wasCutShort || !['no-fix', 'missed'].includes(judged.outcome)) return record(context, ref, run, judged);
  const detail = `It used up the ${dollars(share)} that the budget had for it: raise --budget.`;
  return record(context, ref, run, { ...judged, outcome: 'over-budget', detail });
}

/** For a run that did not start, or could not be graded. Returns what it cost. */
export async function recordUngraded(services: Services, ref: EvalRunRef, grade: Grade): Promise<number> {
  return record(services, ref, await loadEvalRun(services, ref), grade);
}
