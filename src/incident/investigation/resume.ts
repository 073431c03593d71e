// What a retry takes over from the attempt before it, so that it goes on from the step that failed.
import { isDeepStrictEqual } from 'node:util';
import { type CaseFile, type Incident, REGRESSION_DOCTOR } from '../../domain/case-file.ts';
import { loadCaseFile } from '../case-file.ts';
import type { IncidentStores } from '../context.ts';
import { doctorNames } from '../forms/fields.ts';

export interface Resumed {
  classified: boolean;
  /** The doctors' findings are there, so the first pass begins at the diagnosis. */
  diagnosed: boolean;
}

/** The ids of the incidents that this one is a retry of, the latest first. */
export async function earlierAttempts({ records }: IncidentStores, id: string): Promise<string[]> {
  const ids: string[] = [];
  for (let link = await records.get(id, 'retry-of'); link; link = await records.get(link.id, 'retry-of')) {
    ids.push(link.id);
  }
  return ids;
}

/** Whether something other than the bug or the fix ended the run. */
function brokeDown({ failure, cancelled, proof }: CaseFile): boolean {
  return Boolean(failure || cancelled) || proof?.outcome === 'unfinished';
}

async function isSameCase({ records }: IncidentStores, a: Incident, b: Incident): Promise<boolean> {
  const [first, second] = await Promise.all([a, b].map(({ id }) => records.get(id, 'reproduction', 'intake')));
  return a.base === b.base && a.complaint === b.complaint && isDeepStrictEqual(first, second);
}

/** A search that ended without a culprit may have met a fault which has been mended since, so it runs again. */
function isSearchSound(earlier: CaseFile, { project }: Incident): boolean {
  if (!isDeepStrictEqual(earlier.incident.project, project)) return false;
  const hasCulprit = earlier.regression?.outcome === 'culprit';
  return Boolean(earlier.cancelled) || (hasCulprit && (brokeDown(earlier) || earlier.incident.model !== null));
}

/** Copies what still holds of the earlier attempt. Nothing does once the code or the case has changed. */
export async function resumeEarlierAttempt(store: IncidentStores, incident: Incident): Promise<Resumed> {
  const { records } = store;
  const { id } = incident;
  const nothing = { classified: false, diagnosed: false };
  const earlierId = await records.get(id, 'resumes');
  const earlier = earlierId ? await loadCaseFile(store, earlierId) : null;
  if (!earlierId || !earlier || !(await isSameCase(store, incident, earlier.incident))) return nothing;
  const tell = (what: string): Promise<void> =>
    store.events.add(id, { actor: 'intake', text: `Going on with ${what} of incident ${earlierId}.` });

  if (isSearchSound(earlier, incident)) {
    await records.put(id, 'search-memory', (await records.get(earlierId, 'search-memory')) ?? earlierId);
    if (earlier.regression) await tell('the search');
  }

  const { classification, passes } = earlier;
  const doctors = classification?.doctors ?? [];
  const areAtHand = doctors.length > 0 && doctors.every((name) => doctorNames(incident).includes(name));
  if (!incident.model || !classification || !areAtHand || !brokeDown(earlier)) return nothing;
  await records.put(id, 'classification', classification);

  const findings = earlier.findings.filter(({ doctor }) => doctor !== REGRESSION_DOCTOR);
  // A diagnosis shows that every doctor had been heard.
  const isUnjudged = passes.length === 1 && passes[0]?.synthesis && passes[0].judgement?.verdict === 'inconclusive';
  const diagnosed = Boolean(isUnjudged) && findings.some(({ patch }) => patch);
  if (diagnosed) {
    for (const finding of findings) await records.put(id, 'finding', finding, finding.id);
    await tell("the doctors' findings");
  }
  return { classified: true, diagnosed };
}
