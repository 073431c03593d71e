import { existsSync } from 'node:fs';
import { chooseFallbackModel, chooseModel } from '../agent/models/choose-model.ts';
import type { AgentDefinition } from '../domain/agent.ts';
import { UsageError } from '../domain/errors.ts';
import { type BlindRun, blindRoster } from '../domain/eval/blind-run.ts';
import { MAX_SHARED_COMMITS_BYTES, mebibytes } from '../domain/limits.ts';
import { kebab } from '../domain/naming.ts';
import type { Project } from '../domain/project.ts';
import { parseReviewRequest, type ReviewRequest } from '../domain/review/request.ts';
import { type OpenedReview, type Review, readsWholeFiles, type Scope } from '../domain/review/review.ts';
import { now } from '../domain/time.ts';
import type { Started } from '../services/workflows.ts';
import { loadCode } from './code.ts';
import { reviewFolder } from './report/folder.ts';
import { reviewRoster } from './roster.ts';
import { chooseProject } from './targets/choose-project.ts';
import { resolveScope } from './targets/resolve-scope.ts';
import { checkoutOf, Revisions } from './targets/revisions.ts';
import { redactedScope, type ScopeQuery } from './targets/scope.ts';
import { CORRECTNESS, reviewerNamed } from './triage/choose-reviewers.ts';
import { planReview } from './triage/plan-review.ts';

type Services = ScopeQuery['services'];

export function runsCode({ review: { checks } }: Project, scope: Scope): boolean {
  if (checks !== 'trusted') return checks === 'always';
  return scope.pull?.trusted ?? !readsWholeFiles(scope);
}

async function draft(
  services: Services,
  request: ReviewRequest,
  id: string,
  blind?: BlindRun,
): Promise<[Omit<Review, 'name'>, string[]]> {
  const { config, env } = services.settings;
  // Taken before the head is read, so that a slow fetch cannot make the review of an older push seem the newer one.
  const openedAt = now();
  const model = chooseModel(config, env);
  const project = blind?.project ?? (await chooseProject(config, request, process.cwd()));
  const checkout = blind ? null : await checkoutOf(project.repo);
  const revisions = new Revisions(await services.projects.mirror(project), checkout);
  const scope = await resolveScope({ services, id, request, project, revisions });
  if (request.post && !scope.pull)
    throw new UsageError('Only a pull request can be posted to: name one, or leave out --post.');
  const { agents, warnings } = await reviewRoster(services, revisions.mirror, scope, request.agents);
  if (!blind && (await services.projects.shareCommit({ project, base: scope.head })) === 'too-large') {
    const limit = mebibytes(MAX_SHARED_COMMITS_BYTES);
    warnings.push(`Its commits come to over ${limit}, so other machines have to fetch them themselves.`);
  }
  const review = {
    id,
    openedAt,
    project,
    scope: { ...redactedScope(scope, services.redact), description: services.redact(scope.description) },
    ticket: request.ticket ?? null,
    model,
    fallbackModel: chooseFallbackModel(config, env),
    roster: agents.filter(({ role, name }) => role === 'reviewer' || name.startsWith('review-') || name === 'fixer'),
    reviewers: (request.reviewers ?? project.review.reviewers).map((name) => reviewerNamed(agents, name).name),
    secondOpinions: [...new Set(request.secondOpinions ?? project.review.secondOpinions)],
    runsCode: request.checks ?? runsCode(project, scope),
    post: scope.pull !== null && (request.post ?? project.review.post),
    debug: request.debug ?? false,
    limits: { agent: config.limits.agent, review: config.limits.review },
  };
  if (!blind) return [review, warnings];
  const limits = { ...review.limits, review: { ...review.limits.review, dollars: blind.dollars } };
  return [{ ...review, model: blind.model, fallbackModel: null, roster: blindRoster(review.roster), limits }, warnings];
}

export interface ReviewerOffer {
  reviewer: AgentDefinition;
  /** It would come unasked. */
  suggested: boolean;
}

/** Who could review this beside correctness. No review is stored. */
export async function reviewersOnOffer(
  services: Services,
  request: ReviewRequest,
  id: string,
): Promise<ReviewerOffer[]> {
  const [review] = await draft(services, { ...request, reviewers: undefined }, id);
  const { files } = await loadCode(services, { ...review, name: id });
  const { tasks } = planReview(review, files, review.project.review.ignore);
  return review.roster
    .filter(({ role, name }) => role === 'reviewer' && name !== CORRECTNESS)
    .map((reviewer) => ({ reviewer, suggested: tasks.some((task) => task.reviewer === reviewer.name) }));
}

function stemOf({ scope, project, openedAt }: Omit<Review, 'name'>): string {
  const work = scope.pull ? `pr-${scope.pull.number}` : kebab(scope.branch ?? '') || scope.kind;
  return [kebab(project.name), work, openedAt.slice(0, 10).replaceAll('-', '')].filter(Boolean).join('-');
}

/** Checks a request against the repository and stores it as a review, unless that is done already. */
export async function ensureReview(
  services: Services,
  request: ReviewRequest,
  run: Started,
  blind?: BlindRun,
): Promise<Review> {
  const { store, settings } = services;
  if (await store.reviews.find(run.id)) return store.reviews.get(run.id);

  const [unnamed, warnings] = await draft(services, request, run.id, blind);
  const opening = `Reviewing ${unnamed.scope.title} in ${unnamed.project.name}, with ${unnamed.model ?? 'no model'}.`;
  for (const text of [opening, ...warnings]) await store.events.add(run.id, { actor: 'collect', text });
  // A retry is a person's, and is of whatever head the work has by then.
  const asked = { ...request, id: undefined, pushed: undefined, scheduled: undefined };
  await store.records.put(run.id, 'review-request', asked);
  for (let copy = 1; !(await store.reviews.find(run.id)); copy++) {
    const name = `${stemOf(unnamed)}-${copy}`;
    if (!existsSync(reviewFolder(settings, name))) await store.reviews.add({ ...unnamed, name }, run.workflowId);
  }
  return store.reviews.get(run.id);
}

/** Marks the running reviews of a pull request's earlier pushes, and returns their workflows. */
async function supersedeOlder({ store }: Services, { project, scope, openedAt }: Review): Promise<string[]> {
  if (!scope.pull) return [];
  const others = await store.reviews.list({ project: project.name, series: scope.series });
  const older = others.filter((row) => !row.finishedAt && row.head !== scope.head && row.openedAt < openedAt);
  for (const { id } of older) await store.reviews.supersede(id);
  return older.map(({ workflowId }) => workflowId);
}

/** The first step of the workflow, whose input may have been typed into the Temporal UI. */
export async function openReview(services: Services, input: unknown, run: Started): Promise<OpenedReview> {
  const request = parseReviewRequest(input);
  const own = { ...run, id: request.id ?? run.id };
  const review = await ensureReview(services, request, own);
  const { id, scope, post } = review;
  return { id, daily: scope.kind === 'daily', post, supersedes: await supersedeOlder(services, review) };
}
