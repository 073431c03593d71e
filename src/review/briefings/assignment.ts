import { onDuty } from '../../agent/definitions/duties.ts';
import { type Assignment, isDailyBudgetSpent } from '../../agent/loop/brief-agent.ts';
import { sections, sharedPrompt } from '../../agent/loop/template.ts';
import type { AgentDefinition } from '../../domain/agent.ts';
import { UsageError } from '../../domain/errors.ts';
import type { Review } from '../../domain/review/review.ts';
import { patchOf, repositoryOf } from '../code.ts';
import type { ReviewServices, ReviewStores } from '../context.ts';

type CommonAssignment = Omit<Assignment, 'key' | 'definition' | 'orders' | 'form'>;

export async function requireDailyBudget(services: ReviewServices): Promise<void> {
  if (await isDailyBudgetSpent(services)) {
    throw new UsageError("Today's spend has reached limits.dailyDollars: raise it, or wait for midnight UTC.");
  }
}

/** What every agent of a review has in common. */
export async function commonAssignment(store: ReviewStores, review: Review, model: string): Promise<CommonAssignment> {
  const { id, scope, fallbackModel, limits } = review;
  const patch = await patchOf(store, id, scope);
  const budgets = { limits: limits.agent, runLimits: limits.review };
  return { ...repositoryOf(review), pass: 1, patch, model, fallbackModel, ...budgets };
}

/**
 * A provider caches a request from its start, so all reviewers get one system prompt, and what a reviewer's own file
 * says comes after the change, in its orders.
 */
export async function withSharedPrompt(reviewer: AgentDefinition): Promise<AgentDefinition> {
  const prompt = sections((await sharedPrompt('review-method')).trim(), await sharedPrompt('ground-rules'));
  return { ...onDuty(reviewer), prompt };
}
