import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { DefaultLogger, Runtime, Worker } from '@temporalio/worker';
import { expect, test } from 'vitest';
import { packageRoot } from '../../src/services/package-root.ts';
import * as workflows from '../../workflows/index.ts';
import { filesOf, recordedVersions } from './releases.ts';

Runtime.install({ logger: new DefaultLogger('ERROR'), telemetryOptions: { logging: { filter: 'OFF' } } });

const textOf = (version) => gunzipSync(readFileSync(filesOf(version).histories)).toString();
const typeOf = ({ history }) => history.events[0].workflowExecutionStartedEventAttributes.workflowType.name;

async function failuresOf(histories) {
  const workflowBundle = { codePath: join(packageRoot(), 'dist/workflow-bundle.js') };
  const failures = [];
  for await (const { workflowId, error } of Worker.runReplayHistories({ workflowBundle }, histories)) {
    if (error) failures.push(`${workflowId}: ${error.message}`);
  }
  return failures;
}

test.each(recordedVersions())('every history of %s replays', async (version) => {
  expect(await failuresOf(JSON.parse(textOf(version)))).toEqual([]);
});

test('every workflow has a history', () => {
  const recorded = recordedVersions().flatMap((version) => JSON.parse(textOf(version)).map(typeOf));
  expect([...new Set(recorded)].sort()).toEqual(Object.keys(workflows).sort());
});

test('a workflow that now takes another step does not replay', async () => {
  const altered = JSON.parse(textOf(recordedVersions()[0]).replaceAll('"proveFix"', '"trustFix"'));
  const failures = await failuresOf(altered.filter(({ workflowId }) => workflowId === 'incident-awaiting'));
  expect(failures).toEqual([expect.stringMatching(/Nondeterminism.*trustFix/s)]);
});
