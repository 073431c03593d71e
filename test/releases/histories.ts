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

const ACTIVITY_OF = {
  regular: ({ activityTaskScheduledEventAttributes: scheduled }) => scheduled?.activityType.name ?? [],
  /** A local activity leaves only a marker, whose payload has its name. */
  local({ markerRecordedEventAttributes: marker }) {
    if (marker?.markerName !== 'core_local_activity') return [];
    return JSON.parse(Buffer.from(marker.details.data.payloads[0].data, 'base64')).activity_type;
  },
};

/** The names of the activities that the histories ran: the 'regular' ones, the 'local' ones, or both. */
export function activitiesIn(histories, kind = undefined) {
  const events = histories.flatMap(({ history }) => history.events);
  const kinds = kind ? [kind] : Object.keys(ACTIVITY_OF);
  return [...new Set(kinds.flatMap((each) => events.flatMap(ACTIVITY_OF[each])))].sort();
}
