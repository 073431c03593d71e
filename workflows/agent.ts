import { CancellationScope, executeChild, proxyActivities, proxyLocalActivities } from '@temporalio/workflow';
import type { AgentActivities } from '../activities/agent.ts';
import { type AgentOutcome, READ_TOOLS } from '../src/domain/agent.ts';
import type { AgentRef, PlannedCall } from '../src/domain/agent-run.ts';
import { workflowIds } from '../src/domain/workflow-ids.ts';
import { allOf } from './all-of.ts';
import { causeOf, LOOKUP, STEP } from './policy.ts';

const { callTool, endAgent } = proxyActivities<AgentActivities>(STEP);
const { callTool: lookUp } = proxyLocalActivities<AgentActivities>(LOOKUP);
// The step itself gives up after `limits.modelAttempts`; this is only a backstop.
const { callModel } = proxyActivities<AgentActivities>({ ...STEP, retry: { ...STEP.retry, maximumAttempts: 15 } });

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
        const activity = READ_TOOLS.some((tool) => tool === name) ? lookUp : callTool;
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
