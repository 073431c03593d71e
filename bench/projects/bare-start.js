// The least that a one-shot command on Temporal must do. It prints the time at which its workflow has ended.
import { TestWorkflowEnvironment } from '@temporalio/testing';
import { DefaultLogger, Runtime, Worker } from '@temporalio/worker';

const [path, codePath, dbFilename] = process.argv.slice(2);
const taskQueue = 'bare';

Runtime.install({ logger: new DefaultLogger('ERROR') });
const temporal = await TestWorkflowEnvironment.createLocal({
  server: { executable: { type: 'existing-path', path }, ip: '127.0.0.1', dbFilename },
});
try {
  const worker = await Worker.create({
    connection: temporal.nativeConnection,
    taskQueue,
    workflowBundle: { codePath },
    activities: { callModel: async () => {}, callTool: async () => {} },
  });
  await worker.runUntil(async () => {
    await temporal.client.workflow.execute('bare', { workflowId: 'bare', taskQueue, args: [1] });
    console.log(`Ended at ${Date.now()}`);
  });
} finally {
  await temporal.teardown();
}
