import { sleep } from '@temporalio/workflow';
import type { AgentRef } from '../../src/domain/agent-run.ts';
import type { Panel } from '../../src/domain/review/review.ts';
import { runAgent } from '../agent.ts';
import { allOf } from '../all-of.ts';

/** An audit has twenty panels, and all of them at once would only meet the provider's rate limit. */
const AT_ONCE = 6;

export async function severalAtOnce<T>(items: T[], run: (item: T) => Promise<unknown>, most = AT_ONCE): Promise<void> {
  const waiting = items.values();
  const work = async (): Promise<void> => {
    for (const item of waiting) await run(item);
  };
  await allOf(Array.from({ length: most }, work));
}

export function runPanels(panels: Panel[]): Promise<void> {
  return severalAtOnce(panels, ({ reviewers, headStartMs }) =>
    allOf(
      reviewers.map(async (reviewer, index) => {
        if (index > 0 && headStartMs > 0) await sleep(headStartMs);
        return runAgent(reviewer);
      }),
    ),
  );
}

export function runAgents(agents: AgentRef[]): Promise<void> {
  return severalAtOnce(agents, runAgent);
}
