import type { AgentOutcome } from '../../domain/agent.ts';
import { type Brief, batchCalls, type ModelStep, type Step, type TurnResult } from '../../domain/agent-run.ts';
import { type Allowance, allowances, timeLeftMs } from '../../domain/budget.ts';
import type { Note } from '../../domain/case-file.ts';
import { now } from '../../domain/time.ts';
import type { Message, TokenUsage } from '../../domain/transcript.ts';
import { awaitStore } from '../../store/await-store.ts';
import { awaitRoom, writtenFolders } from '../../workspace/disk.ts';
import { during, setPhase } from '../../workspace/progress.ts';
import type { AgentContext } from '../context.ts';
import { giveUp } from '../models/give-up.ts';
import { askWithinWindow, warnOfContext } from './ask-within-window.ts';
import { limitReached, nextMove } from './next-move.ts';
import { readCalls } from './read-calls.ts';
import { quoted, sections } from './template.ts';
import { askWithImages } from './with-images.ts';
import type { WorkspaceCache } from './workspace-cache.ts';

export interface TurnRequest {
  agentId: string;
  turn: number;
  useFallback: boolean;
}

function calls({ reply }: ModelStep, brief: Brief): TurnResult {
  return { kind: 'calls', batches: batchCalls(reply.calls, brief.tools) };
}

function outOfTime(allowed: Allowance[]): AgentOutcome {
  const clocks = allowed.filter(({ measure }) => measure === 'minutes');
  return limitReached(clocks.reduce((first, clock) => (clock.left < first.left ? clock : first)));
}

/** The notes that people have added to the run since this agent's last turn. */
function unseen(notes: Note[], steps: Step[]): string[] {
  const seen = steps.findLast((step): step is ModelStep => step.kind === 'model')?.notesSeen ?? 0;
  return notes.slice(seen).map(({ text }) => `A person on the team has added a note:\n${quoted('note', text)}`);
}

/** What the harness has learned on the agent's topics, and has said neither in its orders nor since. */
async function untold({ store }: AgentContext, brief: Brief, steps: Step[]): Promise<string[]> {
  if (!brief.follows?.length) return [];
  const updates = await store.records.all(brief.runId, 'update');
  const told = [brief.orders, ...steps.flatMap((step) => (step.kind === 'model' && step.notice) || [])];
  return brief.follows
    .flatMap((topic) => updates.get(topic) || [])
    .filter((text) => !told.some((message) => message.includes(text)))
    .map((text) => `An update from the harness:\n\n${text}`);
}

/** The answer is paid for, so it is held until the database is back and has room. */
async function keep({ store, settings, signal }: AgentContext, brief: Brief, step: ModelStep): Promise<ModelStep> {
  try {
    return await store.agents.addStep(brief, step);
  } catch {
    await awaitRoom(writtenFolders(settings), signal);
    await awaitStore(store, signal);
    return store.agents.addStep(brief, step);
  }
}

/** One model call. A turn that is already stored is never bought again. */
export async function takeTurn(
  context: AgentContext,
  cache: WorkspaceCache,
  { agentId, turn, useFallback }: TurnRequest,
): Promise<TurnResult> {
  const { agents } = context.store;
  const [brief, steps] = await Promise.all([agents.brief(agentId), agents.steps(agentId)]);
  const taken = steps.find((step): step is ModelStep => step.kind === 'model' && step.turn === turn);
  if (taken) return calls(taken, brief);

  // Loading these is a good part of a worker's start, and a run without a model never needs them.
  const [{ askModel }, { contextWindow }] = await Promise.all([
    import('../models/ask-model.ts'),
    import('../models/catalog.ts'),
  ]);
  const model = (useFallback && brief.fallbackModel) || brief.model;
  const allowed = allowances(brief, await agents.expenses(brief.runId));
  const move = nextMove({
    steps,
    allowances: allowed,
    contextWindow: contextWindow(context.settings, model),
    form: brief.form,
  });
  if (move.kind === 'stop') return move;
  if (turn === 1 && brief.tools.some(({ name }) => name === 'run_command')) cache.warm(brief);

  const notes = await context.store.records.values(brief.runId, 'note');
  const notice = sections(...unseen(notes, steps), move.notice, ...(await untold(context, brief, steps))) || null;
  const deadline = AbortSignal.timeout(timeLeftMs(allowed));
  const startedAt = now();
  const lost: TokenUsage[] = [];
  setPhase(`Turn ${turn}${context.attempt > 1 ? `, try ${context.attempt}` : ''}`);
  try {
    const request = {
      model,
      system: brief.definition.prompt,
      tools: brief.tools,
      cacheKey: brief.preamble ? brief.runId : brief.id,
      timeoutSeconds: context.settings.config.limits.modelCallSeconds,
      signal: AbortSignal.any([context.signal, deadline]),
      onLost: (usage: TokenUsage) => lost.push(usage),
    };
    const ask = (shown: Message[]) => askModel(context.settings, { ...request, messages: shown });
    const { reply, condensed } = await askWithinWindow({ brief, steps, notice }, move.condensed, (messages) =>
      during('waiting for', () => askWithImages(context, brief, { ...request, messages }, ask), model),
    );
    const step = await keep(context, brief, {
      kind: 'model',
      turn,
      notice,
      notesSeen: notes.length,
      ...(condensed > 0 && { condensed }),
      reply: readCalls(reply, brief.tools, turn),
      startedAt,
      endedAt: now(),
    });
    await warnOfContext(context, brief, steps, step);
    return calls(step, brief);
  } catch (error) {
    const tookMs = Date.now() - Date.parse(startedAt);
    const chances = {
      tookMs,
      leftMs: timeLeftMs(allowed) - tookMs,
      hasFallback: !useFallback && !!brief.fallbackModel,
    };
    const outcome = deadline.aborted ? outOfTime(allowed) : giveUp(context, error, chances);
    if (chances.hasFallback && outcome.kind === 'model-unavailable') {
      const text = `Moved to ${brief.fallbackModel}: ${outcome.detail}`;
      await context.store.events.add(brief.runId, { actor: brief.definition.name, text, occasion: agentId });
    }
    return { kind: 'stop', outcome };
  } finally {
    for (const usage of context.signal.aborted ? [] : lost) {
      const reply = { model, text: '', calls: [], native: null, usage };
      await agents.addLostCall(brief, { kind: 'model', turn, notice: null, reply, startedAt, endedAt: now() });
    }
  }
}
