import { type Brief, comparisonsIn, type ModelStep, type Step, type ToolStep } from '../../domain/agent-run.ts';
import { allowances, timeLeftMs } from '../../domain/budget.ts';
import { MAX_DIFF_BYTES, mebibytes } from '../../domain/limits.ts';
import { type Check, type Comparison, redactCheck } from '../../domain/side-by-side.ts';
import { truncate } from '../../domain/text.ts';
import { now } from '../../domain/time.ts';
import type { ToolCall, ToolResult } from '../../domain/transcript.ts';
import { wikiFolder } from '../../services/folders.ts';
import type { StepContext } from '../../services/services.ts';
import { DiffTooLargeError } from '../../workspace/git/trees.ts';
import { setPhase } from '../../workspace/progress.ts';
import type { Workspace } from '../../workspace/workspace.ts';
import type { Tools } from '../tools/lazy-toolbox.ts';
import { describeCall } from './describe-call.ts';
import { type Form, submit } from './form.ts';
import type { WorkspaceCache } from './workspace-cache.ts';

export interface CallRequest {
  agentId: string;
  turn: number;
  position: number;
}

export interface Runtime {
  cache: WorkspaceCache;
  forms: Form[];
  toolbox: Tools;
}

interface Job {
  brief: Brief;
  steps: Step[];
  call: ToolCall;
  workspace: string | null;
}

type Done = Pick<ToolStep, 'result' | 'workspace' | 'comparison'>;

const OUT_OF_TIME: ToolResult = { text: 'Stopped: your time is up.', isError: true };
const UNDONE: ToolResult = {
  text: `Undone: this call left over ${mebibytes(MAX_DIFF_BYTES)} of changes in your workspace. Keep large files in $TMPDIR.`,
  isError: true,
};

async function fillIn(context: StepContext, { cache, forms }: Runtime, job: Job): Promise<Done> {
  const { brief, steps, call, workspace } = job;
  const form = forms.find(({ name }) => name === call.name);
  if (!form) throw new Error(`This worker has no form called ${call.name}.`);
  const tree = (): Promise<string> => cache.treeOf(brief, workspace);
  const startTree = (): Promise<string> => cache.treeOf(brief, brief.workspace);
  return { result: await submit(context, form, call.input, { brief, steps, tree, startTree }), workspace };
}

async function useTool(context: StepContext, { cache, toolbox }: Runtime, job: Job): Promise<Done> {
  const { brief, call, workspace } = job;
  const { store, projects } = context;
  const writes = brief.tools.some(({ name, readOnly }) => name === call.name && !readOnly);
  const deadline = AbortSignal.timeout(timeLeftMs(allowances(brief, await store.agents.expenses(brief.runId))));
  const signal = AbortSignal.any([context.signal, deadline]);
  const change = { runsCode: !['edit_file', 'write_file'].includes(call.name), signal };
  let opened: Promise<Workspace> | undefined;
  let comparison: Comparison | undefined;
  const compare = async (given: Check): Promise<Comparison> => {
    // What is stored and published is then exactly what ran.
    const check = redactCheck(given, context.redact);
    const sandbox = await cache.sideBySide(brief);
    await sandbox.refuseOverwrites(check);
    const runs = (await sandbox.run(check, signal)).map((run) => ({ ...run, output: context.redact(run.output) }));
    comparison = { number: comparisonsIn(job.steps).length + 1, check, runs };
    return comparison;
  };
  try {
    const result = await toolbox.call(brief.definition, call, {
      project: brief.project,
      mirror: await projects.mirrorAt(brief),
      base: brief.base,
      form: brief.form,
      compare: brief.sides && compare,
      workspace: () =>
        (opened ??= writes ? cache.openToChange(brief, workspace, change) : cache.open(brief, workspace)),
      wikiDir: () => wikiFolder(context),
      artifacts: {
        save: (text) => store.records.saveArtifact(brief.runId, text),
        read: async (id) => (await store.records.get(brief.runId, 'artifact', id)) ?? null,
      },
      signal,
    });
    return { result, comparison, workspace: writes && opened ? await cache.save(brief, await opened) : workspace };
  } catch (error) {
    if (deadline.aborted) return { result: OUT_OF_TIME, workspace };
    if (error instanceof DiffTooLargeError) return { result: UNDONE, workspace };
    throw error;
  }
}

async function perform(context: StepContext, runtime: Runtime, job: Job, request: CallRequest): Promise<ToolStep> {
  const { brief, call } = job;
  const { turn, position } = request;
  const submits = call.name === brief.form;
  const text = context.redact(submits ? call.name : describeCall(call));
  await context.store.events.add(brief.runId, {
    actor: brief.definition.name,
    text: truncate(text, 160),
    level: 'detail',
    occasion: `${brief.id}/${turn}/${position}`,
  });
  setPhase(`Turn ${turn}: ${truncate(call.name, 64)}`);
  const startedAt = now();
  const done = await (submits ? fillIn : useTool)(context, runtime, job);
  const step: ToolStep = { kind: 'tool', turn, position, call, ...done, startedAt, endedAt: now() };
  return context.store.agents.addStep(brief, step);
}

/** One tool call. Its result and the workspace that it leaves are stored together, so a kill cannot part them. */
export async function runCall(
  context: StepContext,
  runtime: Runtime,
  request: CallRequest,
): Promise<{ submitted: boolean }> {
  const { agentId, turn, position } = request;
  const { agents } = context.store;
  const [brief, steps] = await Promise.all([agents.brief(agentId), agents.steps(agentId)]);
  const asked = steps.find((step): step is ModelStep => step.kind === 'model' && step.turn === turn);
  const call = asked?.reply.calls[position];
  if (!call) throw new Error(`Turn ${turn} of ${agentId} has no call ${position}.`);

  const made = steps.filter((step): step is ToolStep => step.kind === 'tool');
  const { workspace } = made.at(-1) ?? brief;
  const { result } =
    made.find((step) => step.turn === turn && step.position === position) ??
    (await perform(context, runtime, { brief, steps, call, workspace }, request));
  return { submitted: call.name === brief.form && !result.isError };
}
