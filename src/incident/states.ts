import { type IncidentState, stateOf, stateOfCourse } from '../domain/incident-state.ts';
import type { IncidentRow } from '../store/incident-lists.ts';
import { COURSE_RECORDS, courseOf, loadCaseFile } from './case-file.ts';
import type { IncidentStores } from './context.ts';

export type ListedIncident = IncidentRow & { state: IncidentState };

/** A state is derived when it is read, so a list never lags behind an incident's own page. */
export async function withStates(store: IncidentStores, rows: IncidentRow[]): Promise<ListedIncident[]> {
  const ids = rows.map(({ id }) => id);
  const records = await store.records.latestOfEach(ids, [...COURSE_RECORDS]);
  const listed: ListedIncident[] = [];
  for (const row of rows) {
    const course = { ...courseOf(records.get(row.id) ?? {}), finishedAt: row.finishedAt };
    listed.push({ ...row, state: stateOfCourse(course, row.verdict) ?? stateOf(await loadCaseFile(store, row.id)) });
  }
  return listed;
}
