import { WorkflowNotFoundError } from '@temporalio/client';
import type { TemporalConnection } from '../../daemon/connection.ts';
import { workflowIds } from '../../domain/workflow-ids.ts';
import { type RunKind, requireRun } from '../../services/runs.ts';
import type { Backend } from '../backend.ts';
import type { StuckStep, Timeline } from '../schemas/agent.ts';
import { askTemporalBriefly, workflowUrl } from './temporal.ts';

const MAX_STEPS = 1500;
const MAX_EVENTS = 500;

async function stuckIn({ client }: TemporalConnection, workflowId: string): Promise<StuckStep[]> {
  const found = await client.workflow
    .getHandle(workflowId)
    .describe()
    .catch((error: unknown) => {
      if (!(error instanceof WorkflowNotFoundError)) throw error;
    });
  return (found?.raw.pendingActivities ?? []).flatMap(({ activityType, attempt, lastFailure, ...pending }) => {
    if (!lastFailure) return [];
    const seconds = Number(pending.nextAttemptScheduleTime?.seconds ?? 0);
    const nextTryAt = seconds ? new Date(seconds * 1000).toISOString() : null;
    const step = activityType?.name ?? '';
    return [{ workflowId, step, attempt: attempt ?? 1, lastFailure: lastFailure.message ?? '', nextTryAt }];
  });
}

export async function showTimeline(backend: Backend, kind: RunKind, reference: string): Promise<Timeline> {
  const { agentHistory, events } = backend.services.store;
  const { id, openedAt, finished, workflowId } = await requireRun(backend, kind, reference);
  const [agents, steps, latest] = await Promise.all([
    agentHistory.ofRun(id),
    agentHistory.outlines(id, MAX_STEPS),
    events.latest(id, MAX_EVENTS),
  ]);
  const workflows = [
    workflowId,
    workflowIds.ship(id),
    ...agents.flatMap((agent) => (agent.endedAt ? [] : workflowIds.agent(agent.id))),
  ];
  const stuck = finished
    ? []
    : await askTemporalBriefly(backend, (connection) => Promise.all(workflows.map((one) => stuckIn(connection, one))));
  return {
    id,
    openedAt,
    finished,
    workflowUrl: workflowUrl(backend, workflowId),
    lanes: agents.map((agent) => ({ ...agent, steps: steps.filter(({ agentId }) => agentId === agent.id) })),
    events: latest,
    stuck: stuck?.flat() ?? [],
    truncated: steps.length === MAX_STEPS || latest.length === MAX_EVENTS,
  };
}
