import { CancellationScope, executeChild, proxyActivities, proxyLocalActivities } from '@temporalio/workflow';
import type { AgentActivities } from '../activities/agent.ts';
import type { AgentOutcome } from '../src/domain/agent.ts';
import type { AgentRef, PlannedCall } from '../src/domain/agent-run.ts';
import { workflowIds } from '../src/domain/workflow-ids.ts';
import { allOf } from './all-of.ts';
import { causeOf, LOOKUP, STEP } from './policy.ts';

const { callTool, endAgent } = proxyActivities<AgentActivities['regular']>(STEP);
const { callTool: lookUp } = proxyLocalActivities<AgentActivities['local']>(LOOKUP);
// The step itself gives up after `limits.modelAttempts`; this is only a backstop.
const { callModel } = proxyActivities<AgentActivities['regular']>({
  ...STEP,
  retry: { ...STEP.retry, maximumAttempts: 15 },
});

/**
 * The tools that run as local activities. A history records how each call ran, so a name added or removed here breaks
 * the replay of open runs, unless the change is behind `patched`. That is why this is not READ_TOOLS, which may change.
 */
const LOCAL_TOOLS = [
  'read_file',
  'list_files',
  'search',
  'git_log',
  'git_show',
  'git_blame',
  'read_artifact',
  'read_wiki',
];

/** Any agent: a model call, then its tool calls, until it submits or a limit ends the run. */
export async function agent(ref: AgentRef): Promise<AgentOutcome> {
  const end = (outcome: AgentOutcome): Promise<AgentOutcome> =>
    CancellationScope.nonCancellable(() => endAgent(ref.agentId, outcome).then(() => outcome));
  return converse(ref).then(end, (error) => end({ kind: 'failed', detail: causeOf(error) }));
}

async function converse({ agentId, hasFallback }: AgentRef): Promise<AgentOutcome> {
  let useFallback = false;
  for (let turn = 1; ; ) {
    const reply = await callModel.executeWithOptions({ summary: `Turn ${turn}` }, [{ agentId, turn, useFallback }]);
    if (reply.kind === 'calls') {
      if (await runCalls(agentId, turn++, reply.batches)) return { kind: 'submitted', detail: '' };
    } else if (reply.outcome.kind === 'model-unavailable' && hasFallback && !useFallback) {
      useFallback = true;
    } else {
      return reply.outcome;
    }
  }
}

/** Returns whether one of the calls was an accepted submission. */
async function runCalls(agentId: string, turn: number, batches: PlannedCall[][]): Promise<boolean> {
  for (const batch of batches) {
    const results = await allOf(
      batch.map(({ name, position }) => {
        const activity = LOCAL_TOOLS.includes(name) ? lookUp : callTool;
        return activity.executeWithOptions({ summary: name }, [{ agentId, turn, position }]);
      }),
    );
    if (results.some(({ submitted }) => submitted)) return true;
  }
  return false;
}

/** Runs an agent as a child of the calling workflow, and waits for it. */
export function runAgent(ref: AgentRef): Promise<AgentOutcome> {
  return executeChild(agent, { workflowId: workflowIds.agent(ref.agentId), staticSummary: ref.name, args: [ref] });
}
