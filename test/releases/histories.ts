import { readFileSync } from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';
import { historyToJSON } from '@temporalio/common/lib/proto-utils';
import { filesOf } from './releases.ts';

export function packHistories(histories) {
  // A failure's stack trace names the checkout that recorded it, and plays no part in a replay.
  const withoutStack = (key, value) => (key === 'stackTrace' ? '' : value);
  const kept = histories.map(({ workflowId, history }) => ({
    workflowId,
    history: JSON.parse(historyToJSON(history), withoutStack),
  }));
  return gzipSync(JSON.stringify(kept));
}

/** Every `{ workflowId, history }` that is kept of a release. */
export function historiesOf(version) {
  const { histories, stubbedHistories } = filesOf(version);
  return [histories, stubbedHistories].flatMap((file) => JSON.parse(gunzipSync(readFileSync(file))));
}

/** A local activity leaves only a marker, whose payload has its name. */
function activityOf({ activityTaskScheduledEventAttributes: scheduled, markerRecordedEventAttributes: marker }) {
  if (marker?.markerName !== 'core_local_activity') return scheduled?.activityType.name ?? [];
  return JSON.parse(Buffer.from(marker.details.data.payloads[0].data, 'base64')).activity_type;
}

/** The names of the activities, regular and local, that the histories ran. */
export const activitiesIn = (histories) =>
  [...new Set(histories.flatMap(({ history }) => history.events.flatMap(activityOf)))].sort();
