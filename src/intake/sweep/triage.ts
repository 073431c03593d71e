import { z } from 'zod';
import { onDuty } from '../../agent/definitions/duties.ts';
import { rosterAt } from '../../agent/definitions/project-files.ts';
import { briefAgent, isDailyBudgetSpent } from '../../agent/loop/brief-agent.ts';
import type { Form } from '../../agent/loop/form.ts';
import { quoted, renderTask, sections } from '../../agent/loop/template.ts';
import { chooseFallbackModel, chooseModel } from '../../agent/models/choose-model.ts';
import type { AgentDefinition } from '../../domain/agent.ts';
import type { AgentRef } from '../../domain/agent-run.ts';
import { messageOf, UsageError } from '../../domain/errors.ts';
import type { Project } from '../../domain/project.ts';
import { backlogObstacle, FITS } from '../../domain/sweep/backlog.ts';
import { type Candidate, inQueueOrder } from '../../domain/sweep/queue.ts';
import { LEDGER } from '../../domain/sweep/records.ts';
import { excerpt, plural } from '../../domain/text.ts';
import { now } from '../../domain/time.ts';
import { digest } from '../../text/digest.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';
import type { IntakeContext } from '../context.ts';
import { listCandidates, opinionKey, opinionOn, textOf } from './candidates.ts';
import { announce, loadTick, reportProblem } from './tick.ts';

const TRIAGER = 'backlog-triager';
const BATCH_SIZE = 20;
const TICKET_CHARACTERS = 4000;

interface Backlog {
  sweepId: string;
  project: Project;
  model: string;
  candidates: Candidate[];
}

const schema = z.object({
  tickets: z
    .array(
      z.object({
        id: z.coerce.string().describe("The ticket's id, as in your orders."),
        reason: z.string().trim().min(1).max(500).describe('One sentence: the observation, or what is lacking.'),
        fit: z.enum(FITS).describe('Only a ticket that suits is worked on.'),
      }),
    )
    .describe('One entry for each ticket in your orders.'),
});

export const discernmentForm: Form<z.infer<typeof schema>> = {
  name: 'submit_discernment',
  description: 'Says of each ticket whether it suits an unattended investigation. Ends your run.',
  schema,
  async accept({ store, redact }, { tickets }, { brief }) {
    const batch = (await store.records.get(brief.runId, 'sweep-batch', brief.id)) ?? [];
    const strangers = tickets.filter(({ id }) => !batch.some(({ ticket }) => ticket === id));
    const answers = batch.map((entry) => ({ ...entry, given: tickets.filter(({ id }) => id === entry.ticket) }));
    const problems = [
      ...strangers.map(({ id }) => `tickets: "${id}" is not in your orders; leave it out.`),
      ...answers
        .filter(({ given }) => given.length !== 1)
        .map(({ ticket }) => `tickets: give exactly one entry for ${ticket}.`),
    ];
    if (problems.length > 0) return problems;
    for (const { key, given } of answers) {
      for (const { fit, reason } of given) {
        await store.records.put(LEDGER, 'sweep-opinion', { fit, reason: redact(reason), at: now() }, key);
      }
    }
    return [];
  },
};

export const SWEEP_FORMS: Form[] = [discernmentForm];

export function reportUnjudged(context: IntakeContext, sweepId: string, cause: string): Promise<void> {
  const text = `The model did not judge the whole backlog, so the rest fell back to the no-model rule. ${cause}`;
  return reportProblem(context, sweepId, text);
}

async function loadTriager(context: IntakeContext, mirror: Mirror, base: string): Promise<AgentDefinition> {
  const { agents } = await rosterAt(context, mirror, base);
  const triager = agents.find(({ name }) => name === TRIAGER);
  if (!triager) throw new UsageError(`There is no agent called ${TRIAGER}: add its file to the agents folder.`);
  return onDuty(triager);
}

function ordersFor(project: Project, batch: Candidate[]): Promise<string> {
  const instruments = [
    project.app && 'the running app, in a browser',
    ...Object.keys(project.logs).map((name) => `the logs "${name}"`),
    ...Object.keys(project.databases).map((name) => `the database "${name}"`),
  ];
  const tickets = batch.map(({ ticket }) =>
    sections(`### ${ticket.id}`, quoted('ticket', excerpt(textOf(ticket), TICKET_CHARACTERS))),
  );
  return renderTask('discern', {
    project: project.name,
    reach: ['the repository, its history and its tests', ...instruments].filter(Boolean).join('; '),
    tickets: sections(...tickets),
  });
}

async function briefBatches(context: IntakeContext, backlog: Backlog): Promise<AgentRef[]> {
  const { sweepId, project, model, candidates } = backlog;
  const { config, env } = context.settings;
  const mirror = await context.projects.mirror(project);
  await mirror.fetch();
  const base = await mirror.resolve();
  const shared = {
    runId: sweepId,
    project,
    base,
    pass: 1,
    patch: '',
    form: discernmentForm,
    model,
    fallbackModel: chooseFallbackModel(config, env),
    limits: config.limits.agent,
    runLimits: config.limits.incident,
    definition: await loadTriager(context, mirror, base),
  };
  const refs: AgentRef[] = [];
  for (let start = 0; start < candidates.length; start += BATCH_SIZE) {
    const batch = candidates.slice(start, start + BATCH_SIZE);
    const entries = batch.map((candidate) => ({ ticket: candidate.ticket.id, key: opinionKey(context, candidate) }));
    // Named for its content: a repeat of this step may find other tickets, and a brief is never rewritten.
    const key = `triage-${digest(JSON.stringify(entries)).slice(0, 8)}`;
    const ref = await briefAgent(context, { ...shared, key, orders: await ordersFor(project, batch) });
    await context.store.records.put(sweepId, 'sweep-batch', entries, ref.agentId);
    refs.push(ref);
  }
  await announce(context, sweepId, `Judging ${plural(candidates.length, 'ticket')} of ${project.name}.`);
  return refs;
}

/** Briefs an agent for each batch of the tickets that code cannot rule out and the model has not yet judged. */
export async function briefTriagers(context: IntakeContext, sweepId: string): Promise<AgentRef[]> {
  const { config, env } = context.settings;
  const model = chooseModel(config, env);
  if (!model) return [];
  const tick = await loadTick(context, sweepId);
  const unjudged: Candidate[] = [];
  for (const candidate of inQueueOrder(await listCandidates(context, tick), new Map())) {
    if (!backlogObstacle(candidate) && !(await opinionOn(context, candidate))) unjudged.push(candidate);
  }
  if (unjudged.length > 0 && (await isDailyBudgetSpent(context))) {
    throw new UsageError("Today's spend has reached limits.dailyDollars.");
  }
  const refs: AgentRef[] = [];
  for (const { project } of tick.targets) {
    const candidates = unjudged.filter((candidate) => candidate.project === project.name);
    try {
      if (candidates.length > 0) refs.push(...(await briefBatches(context, { sweepId, project, model, candidates })));
    } catch (error) {
      await reportUnjudged(context, sweepId, `${project.name}: ${messageOf(error)}`);
    }
  }
  return refs;
}
