import { briefAgent } from '../../agent/loop/brief-agent.ts';
import { listed, renderTask } from '../../agent/loop/template.ts';
import type { AgentRef } from '../../domain/agent-run.ts';
import type { Panel, Task } from '../../domain/review/review.ts';
import { counted } from '../../domain/review/verdict.ts';
import { sidesOf } from '../code.ts';
import type { ReviewContext } from '../context.ts';
import { reviewForm } from '../forms/review.ts';
import { type LoadedReview, loadReviewWithCode } from '../load-review.ts';
import { leadTask, reviewerNamed } from '../triage/choose-reviewers.ts';
import { commonAssignment, requireDailyBudget, withSharedPrompt } from './assignment.ts';
import { describeWithRelatedCode } from './change.ts';
import { describeOverview } from './overview.ts';

/** A cache entry exists only once the first request has been read. Below `from` characters, waiting saves too little. */
const HEAD_START = { from: 40_000, ms: 1500, charactersPerMs: 60 };

const REPRODUCE =
  'Where a few lines can show a fault, give the finding a reproduction, or the number of a run of yours: a command that calls the real code and asserts the right behaviour. warroom runs it on both sides. If it fails on the change the finding is proven, and if it passes there the finding is dropped.';
const NOT_INSTALLED = 'No dependencies are installed: you may stub one, but never the code under review.';
const SUMMARISE = "Your `summary` opens the team's report, so say what the whole change does.";
const COVER_TICKET = 'Also list what the ticket requires in `requirements`, and check each against the code.';

function ordersFor({ review, background, plan, code }: LoadedReview, task: Task, speciality: string): Promise<string> {
  const all = task.paths.length === plan.packets[task.packet]?.length;
  const share = all
    ? 'Review all the code shown above.'
    : listed('Review these files. The others are context:', task.paths);
  const earlier = counted(background.earlier)
    .filter(({ path, foundBy }) => task.paths.includes(path) && foundBy.includes(task.reviewer))
    .map(({ path, title }) => `${path}: ${title}`);
  const tasks = [SUMMARISE, ...(background.ticket ? [COVER_TICKET] : [])];
  return renderTask('review-task', {
    speciality,
    share: task.overview ? describeOverview(plan, task, code.files) : share,
    earlier: listed(
      'An earlier review found these. Report again, under the same title, each that still holds:',
      earlier,
    ),
    reproductions: review.runsCode
      ? `${REPRODUCE} ${review.project.setup ? '' : NOT_INSTALLED}`.trim()
      : 'No code is run in this review, so give no `reproduction`.',
    lead: task === leadTask(plan) ? tasks.join(' ') : '',
  });
}

export async function briefReviewers(context: ReviewContext, id: string): Promise<Panel[]> {
  const { store } = context;
  const loaded = await loadReviewWithCode(context, id);
  const { review, plan } = loaded;
  if (!review.model) return [];
  await requireDailyBudget(context);
  const common = {
    ...(await commonAssignment(store, review, review.model)),
    form: reviewForm,
    sides: await sidesOf(store, review),
  };
  const panels: Panel[] = [];
  for (const [index, paths] of plan.packets.entries()) {
    const preamble = await describeWithRelatedCode(context, loaded, paths);
    const reviewers: AgentRef[] = [];
    for (const task of plan.tasks.filter(({ packet }) => packet === index)) {
      const reviewer = reviewerNamed(review.roster, task.reviewer);
      const definition = await withSharedPrompt(reviewer);
      const orders = await ordersFor(loaded, task, reviewer.prompt);
      reviewers.push(await briefAgent(context, { ...common, definition, orders, key: task.key, preamble }));
    }
    const headStartMs = HEAD_START.ms + Math.round(preamble.length / HEAD_START.charactersPerMs);
    panels.push({ reviewers, headStartMs: preamble.length < HEAD_START.from ? 0 : headStartMs });
  }
  return panels;
}
