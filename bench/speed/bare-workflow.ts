import { proxyActivities } from '@temporalio/workflow';

const { callModel, callTool } = proxyActivities({ startToCloseTimeout: '1 minute' });

/** The least that Temporal can spend on an agent. */
export async function bare(turns: number): Promise<void> {
  for (let turn = 0; turn < turns; turn++) {
    await callModel();
    await callTool();
  }
}
