import { readFileSync } from 'node:fs';
import { Worker } from '@temporalio/worker';
import { describe, expect, test } from 'vitest';
import { createActivityGroups } from '../../activities/index.ts';
import { quietenTemporal, registeredActivities, workflowBundle } from '../support/stubbed-workflows.ts';
import { activitiesIn, historiesOf } from './histories.ts';
import { filesOf, recordedVersions } from './releases.ts';
import { releasedSurface } from './surface.ts';

quietenTemporal();

const typeOf = ({ history }) => history.events[0].workflowExecutionStartedEventAttributes.workflowType.name;

async function failuresOf(histories) {
  const failures = [];
  for await (const { workflowId, error } of Worker.runReplayHistories({ workflowBundle }, histories)) {
    if (error) failures.push(`${workflowId}: ${error.message}`);
  }
  return failures;
}

describe.each(recordedVersions())('release %s', (version) => {
  test('every history replays', async () => {
    expect(await failuresOf(historiesOf(version))).toEqual([]);
  });

  test('every activity that it had is in a history', () => {
    expect(activitiesIn(historiesOf(version))).toEqual(JSON.parse(readFileSync(filesOf(version).activities, 'utf8')));
  });

  test('every workflow that it had has a history', () => {
    const recorded = new Set(historiesOf(version).map((run) => `workflow ${typeOf(run)}`));
    expect([...recorded].sort()).toEqual(releasedSurface(version).filter((entry) => entry.startsWith('workflow ')));
  });

  test.each(['regular', 'local'])('an activity that it ran as %s is listed as that', (kind) => {
    const listed = createActivityGroups({}).flatMap((group) => Object.keys(group[kind] ?? {}));
    const ran = activitiesIn(historiesOf(version), kind);
    expect(ran).toContain('callTool');
    expect(ran.filter((name) => !listed.includes(name))).toEqual([]);
  });

  // A replay runs no activity, so it would not notice that one which an open run has scheduled is gone.
  test('the worker registers every activity in its histories', () => {
    const registered = registeredActivities();
    expect(activitiesIn(historiesOf(version)).filter((name) => !registered.includes(name))).toEqual([]);
  });
});

test('a workflow that now takes another step does not replay', async () => {
  const awaiting = historiesOf(recordedVersions()[0]).filter(({ workflowId }) => workflowId === 'incident-awaiting');
  const altered = JSON.parse(JSON.stringify(awaiting).replaceAll('"proveFix"', '"trustFix"'));
  expect(await failuresOf(altered)).toEqual([expect.stringMatching(/Nondeterminism.*trustFix/s)]);
});
