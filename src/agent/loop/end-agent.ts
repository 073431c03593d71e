import type { AgentOutcome } from '../../domain/agent.ts';
import type { AgentContext } from '../context.ts';
import type { WorkspaceCache } from './workspace-cache.ts';

export async function endAgent(
  { store }: AgentContext,
  cache: WorkspaceCache,
  id: string,
  outcome: AgentOutcome,
): Promise<void> {
  const { runId, definition } = await store.agents.brief(id);
  await cache.close(id);
  await store.agents.end(id, outcome);
  if (outcome.kind === 'submitted') return;
  const text = `Stopped (${outcome.kind}): ${outcome.detail}`;
  await store.events.add(runId, { actor: definition.name, text, occasion: id });
}
