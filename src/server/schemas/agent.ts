import { z } from 'zod';
import { maybe, text, texts, time, usage } from './common.ts';

const role = z.enum(['coordinator', 'doctor', 'validator', 'reviewer', 'other']);
const span = { startedAt: time, endedAt: time };

const run = {
  id: text,
  runId: text.describe('Its incident, review or sweep.'),
  name: text,
  role,
  outcome: z.object({ kind: text, detail: text }).nullable().describe('Null while it runs. `submitted` is a pass.'),
  startedAt: time,
  endedAt: time.nullable(),
  ...usage,
};

const profile = {
  name: text,
  role,
  mandate: text,
  model: text,
  projects: texts.describe('The projects whose repositories define it. Empty for one that all projects share.'),
  tools: texts.describe('Those that it is given, in any of its projects.'),
  /** When it runs, a sentence each. */
  triggers: texts,
  /** Of all time. A run passes if the agent submitted its form, whatever its opinion. */
  totals: z.object({ passed: z.number(), failed: z.number(), ...usage }),
};

export const agentProfile = z.object({ ...profile, runs: z.array(z.object(run)) }).meta({ id: 'AgentProfile' });

const subject = z.object({ kind: z.enum(['incident', 'review']), title: text });

export const agent = z
  .object({
    ...profile,
    prompt: text,
    /** `subject` is null for a run that was for neither, such as a sweep's. */
    runs: z.array(z.object({ ...run, subject: subject.nullable() })),
    /** What it is told when that bears on the work. `subject` is the incident's title, or the file that a review missed. */
    memory: z.array(z.object({ incidentId: text, project: text, subject: text, text })),
  })
  .meta({ id: 'Agent' });

const step = z.object({
  agentId: text,
  turn: z.number(),
  position: z.number().describe('Of a tool call within its turn; -1 for the model call, and less for one that failed.'),
  label: text.describe("The model's or the tool's name."),
  failed: z.boolean(),
  ...span,
  ...usage,
});

export const timeline = z
  .object({
    id: text,
    openedAt: time,
    finished: z.boolean(),
    workflowUrl: maybe,
    lanes: z.array(z.object({ ...run, steps: z.array(step) })),
    /** Oldest first. The last `seq` is where the stream of events takes over. */
    events: z.array(z.object({ seq: z.number(), level: text, actor: text, text, at: time })),
    stuck: z
      .array(z.object({ workflowId: text, step: text, attempt: z.number(), lastFailure: text, nextTryAt: maybe }))
      .describe('Steps that have failed, and that Temporal is trying again.'),
    truncated: z.boolean().describe('Whether the oldest steps or events are left out.'),
  })
  .meta({ id: 'Timeline' });

const result = z.object({ text, isError: z.boolean(), images: z.number(), ...span });

/** One model call, and the tool calls that it asked for. A call's `result` is null until the tool has answered. */
export const turn = z
  .object({
    agentId: text,
    agent: text,
    runId: text,
    turn: z.number(),
    model: text,
    ...span,
    usage: z.object({ ...usage, cachedTokens: z.number() }),
    /** What the model was newly told, apart from the results of the turn before, and then what it said. */
    messages: z.array(z.object({ role: z.enum(['system', 'user', 'assistant']), text })),
    calls: z.array(
      z.object({ position: z.number(), name: text, input: text.describe('JSON.'), result: result.nullable() }),
    ),
  })
  .meta({ id: 'Turn' });

export type AgentProfile = z.infer<typeof agentProfile>;
export type AgentDetail = z.infer<typeof agent>;
export type Memory = AgentDetail['memory'][number];
export type Timeline = z.infer<typeof timeline>;
export type Lane = Timeline['lanes'][number];
export type StuckStep = Timeline['stuck'][number];
export type Turn = z.infer<typeof turn>;
export type TurnCall = Turn['calls'][number];
