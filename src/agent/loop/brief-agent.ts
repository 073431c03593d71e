import { SIDE_BY_SIDE_TOOL } from '../../domain/agent.ts';
import type { AgentRef, Brief } from '../../domain/agent-run.ts';
import type { Side } from '../../domain/side-by-side.ts';
import { now } from '../../domain/time.ts';
import type { RepoAtCommit } from '../../services/projects.ts';
import type { Services } from '../../services/services.ts';
import type { AgentContext } from '../context.ts';
import { resolveModel } from '../models/choose-model.ts';
import { type Form, specOf } from './form.ts';
import { sidesNote, storeSides, withSides } from './offer-sides.ts';
import { adviceFor } from './template.ts';

type CarriedOver =
  | 'pass'
  | 'definition'
  | 'preamble'
  | 'orders'
  | 'images'
  | 'follows'
  | 'model'
  | 'fallbackModel'
  | 'limits'
  | 'runLimits';

export interface Assignment extends RepoAtCommit, Pick<Brief, CarriedOver> {
  /** Unique within the run, and the same if the step is repeated. */
  key: string;
  form: Form;
  /** Fields of the form that have no use in this run, such as `reproduction.browser_steps`. */
  needless?: string[];
  /** What its workspace holds on top of the base. */
  patch: string;
  /** Versions of the code for `run_side_by_side`. Without any, or without a sandbox, that tool is not offered. */
  sides?: Side[];
}

function folderNote(dir: string | undefined): string {
  if (!dir) return '';
  return (
    `\n\nThe project is the package in ${dir}. Every command runs in that folder, a reproduction's too, and prints ` +
    "paths from there. Paths for the other tools, of a reproduction's files and in diffs start at the repository's root."
  );
}

/** Stores everything that an agent's run needs, and returns the input of its workflow. */
export async function briefAgent(context: AgentContext, assignment: Assignment): Promise<AgentRef> {
  const { store, toolbox, redact } = context;
  const { key, patch, form, needless, runId, definition: granted, sides = [], ...rest } = assignment;
  const definition = await withSides(context, granted, sides.length > 0);
  const compares = definition.tools.includes(SIDE_BY_SIDE_TOOL);
  const notes = (compares ? await sidesNote(context, assignment, sides) : '') + folderNote(assignment.project.dir);
  const { tools, warnings } = await toolbox.list(definition, assignment.project);
  for (const text of warnings) await store.events.add(runId, { actor: definition.name, text: redact(text) });

  const names = [...tools, form].map(({ name }) => name);
  const fallback = definition.fallbackModel ?? assignment.fallbackModel;
  const brief = {
    ...rest,
    id: `${runId}-${key}`,
    runId,
    definition: { ...definition, prompt: adviceFor(definition.prompt, names) },
    preamble: assignment.preamble && redact(assignment.preamble),
    orders: redact(assignment.orders + notes),
    form: form.name,
    tools: [...tools, specOf(form, needless)],
    model: resolveModel(definition.model, assignment.model),
    fallbackModel: fallback && resolveModel(fallback, assignment.model),
    limits: { ...assignment.limits, ...definition.limits },
    workspace: patch === '' ? null : await store.records.saveArtifact(runId, patch),
    ...(compares && { sides: await storeSides(context, runId, sides) }),
  };
  await store.agents.add(brief);
  return { agentId: brief.id, name: definition.name, hasFallback: brief.fallbackModel !== null };
}

export async function isDailyBudgetSpent({ store, settings }: Services<'agents'>): Promise<boolean> {
  return (await store.agents.dollarsSince(now().slice(0, 10))) >= settings.config.limits.dailyDollars;
}
