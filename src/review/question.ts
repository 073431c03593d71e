import { z } from 'zod';
import { briefAgent } from '../agent/loop/brief-agent.ts';
import type { Form } from '../agent/loop/form.ts';
import { quoted, renderTask } from '../agent/loop/template.ts';
import { chooseModel } from '../agent/models/choose-model.ts';
import type { AgentOutcome } from '../domain/agent.ts';
import type { AgentRef } from '../domain/agent-run.ts';
import { UnavailableError, UsageError } from '../domain/errors.ts';
import type { Question } from '../domain/review/request.ts';
import { excerpt } from '../domain/text.ts';
import { renderExchanges } from '../render/review/documents.ts';
import { renderReviewReport } from '../render/review/report.ts';
import { commonAssignment, requireDailyBudget, withSharedPrompt } from './briefings/assignment.ts';
import { describeWithRelatedCode } from './briefings/change.ts';
import type { ReviewContext, ReviewServices } from './context.ts';
import { loadConcluded, loadReviewWithCode } from './load-review.ts';
import { writeReviewDocument } from './report/folder.ts';
import { CORRECTNESS, reviewerNamed } from './triage/choose-reviewers.ts';

const REPORT_LIMIT = 60_000;

const schema = z.object({
  answer: z.string().trim().min(1).max(12_000).describe('Short, with file:line for each claim.'),
});

export const answerForm: Form<z.infer<typeof schema>> = {
  name: 'submit_answer',
  description: 'Hands in your answer to the question. Ends your run.',
  schema,
  async accept({ store, redact }, { answer }, { brief }) {
    await store.records.put(brief.runId, 'review-answer', redact(answer));
    return [];
  },
};

/** The reviewer gets the change as it was reviewed, the report, and the questions so far. */
export async function briefRespondent(context: ReviewContext, question: Question): Promise<AgentRef> {
  const { store, settings } = context;
  const view = await loadConcluded(store, question.reviewId);
  const model = chooseModel(settings.config, settings.env);
  if (!model) throw new UsageError('A question needs a model: set WARROOM_MODEL and its key.');
  if (view.failure) throw new UsageError(`Review ${view.review.id} did not finish: run it again, and ask that one.`);
  await requireDailyBudget(context);
  const loaded = await loadReviewWithCode(context, view.review.id);
  const { review, background, plan } = loaded;
  const reviewer = reviewerNamed(review.roster, question.reviewer ?? CORRECTNESS);
  // A file that was carried over is in no packet, and is shown if the question names it.
  const isNamed = (path: string): boolean => question.text.includes(path);
  const packets = [...plan.packets, background.carried?.paths.filter(isNamed) ?? []];
  const packet = packets.find((paths) => paths.some(isNamed)) ?? plan.packets[0];
  const exchanges = await store.records.values(review.id, 'review-exchange');
  return briefAgent(context, {
    ...(await commonAssignment(store, review, model)),
    runId: question.id,
    key: reviewer.name,
    definition: await withSharedPrompt(reviewer),
    form: answerForm,
    preamble: await describeWithRelatedCode(context, loaded, packet ?? []),
    orders: await renderTask('review-question', {
      speciality: reviewer.prompt,
      report: quoted('report', excerpt(renderReviewReport(view), REPORT_LIMIT)),
      exchanges: exchanges.length > 0 ? quoted('earlier_questions', renderExchanges(exchanges)) : '',
      question: quoted('question', question.text),
    }),
  });
}

/** Adds the answer to the review's folder. */
export async function keepAnswer(
  services: ReviewServices,
  question: Question,
  reviewer: string,
  ending: AgentOutcome,
): Promise<void> {
  const { store, projects, redact } = services;
  await projects.clear(question.id);
  const answer = await store.records.get(question.id, 'review-answer');
  if (!answer) throw new UnavailableError(`The reviewer gave no answer (${ending.kind}: ${ending.detail}): ask again.`);
  const { id, name } = (await loadConcluded(store, question.reviewId)).review;
  await store.records.put(id, 'review-exchange', { reviewer, question: redact(question.text), answer }, question.id);
  const exchanges = await store.records.values(id, 'review-exchange');
  await writeReviewDocument(services, name, 'questions.md', renderExchanges(exchanges));
}
