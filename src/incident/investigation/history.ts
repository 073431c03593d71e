import { setTimeout as sleep } from 'node:timers/promises';
import { type Finding, type HistoryStop, REGRESSION_DOCTOR, type SearchEnding } from '../../domain/case-file.ts';
import type { Memo, RegressionReport } from '../../domain/evidence.ts';
import type { Reproduction } from '../../domain/reproduction.ts';
import { withComments } from '../../domain/thread.ts';
import { investigateRegression } from '../../evidence/regression/investigate-regression.ts';
import { loadCaseFile, type PassRef, repositoryOf } from '../case-file.ts';
import type { IncidentContext } from '../context.ts';
import { showRunState } from '../status-comment.ts';
import { regroupByCulprit, withCulpritsPull } from './failing-tests.ts';
import { firstSuspects, rankingAgain } from './suspects.ts';
import { historyPart, revertPart } from './task-parts.ts';

export interface SearchRef extends PassRef {
  /** Counts the incident's searches, so that an order to stop one does not stop the next. */
  search: number;
}

const LOOK_EVERY_MS = 250;

function findingOf(report: RegressionReport, pass: number): Finding | null {
  if (report.outcome !== 'culprit') return null;
  return {
    id: `${REGRESSION_DOCTOR}-${pass}`,
    doctor: REGRESSION_DOCTOR,
    pass,
    rootCause: report.summary,
    confidence: 'high',
    evidence: [],
    otherHypotheses: [],
    missingEvidence: [],
    reproduction: null,
    patch: report.revert?.patch ?? null,
    verifyPlan: [
      'Run the reproduction against the merged code.',
      `Check that what "${report.culprit.subject}" was meant to do still works.`,
    ],
    deferTo: null,
  };
}

/** Ends a search when the workflow says so, or when only the reversal is left and a doctor's fix is proven. */
class Stopper {
  culpritIsKnown = false;
  private readonly controller = new AbortController();
  readonly signal = this.controller.signal;

  constructor(
    private readonly context: IncidentContext,
    private readonly ref: SearchRef,
  ) {}

  async look(): Promise<void> {
    const known = await this.context.store.records.latestOf(this.ref.incidentId, ['history-stop', 'better-fix']);
    if (this.culpritIsKnown && known['better-fix']) this.controller.abort("A doctor's fix was proven.");
    if (known['history-stop']?.search === this.ref.search) this.controller.abort(known['history-stop'].reason);
  }

  async during<T>(work: () => Promise<T>): Promise<T> {
    let working = true;
    const watch = async (): Promise<void> => {
      while (working && !this.signal.aborted) {
        // An outage of the store is the search's own to report.
        await this.look().catch(() => {});
        await sleep(LOOK_EVERY_MS, undefined, { ref: false });
      }
    };
    void watch();
    return work().finally(() => {
      working = false;
    });
  }
}

/** The regression doctor's visit. Agents at work hear of the culprit and of the reversal as soon as each is known. */
export async function searchHistory(context: IncidentContext, ref: SearchRef): Promise<SearchEnding> {
  const { store, projects, signal, log, redact } = context;
  const { incidentId, pass } = ref;
  const file = await loadCaseFile(store, incidentId);
  const { incident, reproduction } = file;
  if (!reproduction) return 'finished';
  const suspects = await firstSuspects(context, incidentId);
  const ranking = rankingAgain(context, { incident, reproduction });

  const key = `${pass}-${reproduction.author}`;
  const say = (text: string): Promise<void> =>
    store.events.add(incidentId, { actor: REGRESSION_DOCTOR, text: redact(text), occasion: pass });
  const publish = async (regression: RegressionReport): Promise<void> => {
    await store.records.put(incidentId, 'regression', regression, key);
    await store.records.put(incidentId, 'update', redact(historyPart({ regression })), 'history');
    await store.records.put(incidentId, 'update', redact(revertPart({ regression })), 'reversal');
    if (regression.outcome === 'culprit') await showRunState(context, incidentId, 'investigating');
  };
  const { base, good, limits } = incident;
  const complaint = withComments(incident);
  const timeLimitMs = limits.bisectMinutes * 60_000;
  const request = { base, good, reproduction, complaint, suspects: suspects.map(({ path }) => path), timeLimitMs };
  const workspaces = await projects.workspaces(repositoryOf(incident));
  const tell = (text: string): void => void say(text).catch((err) => log.warn({ err }));
  const memory = (await store.records.get(incidentId, 'search-memory')) ?? incidentId;
  // Trials are remembered by their tree, and other tests may judge the same tree otherwise.
  const memoFor = (one: Reproduction): Memo =>
    store.records.memo(memory, 'tests' in one ? JSON.stringify(one.tests) : '');
  const stopper = new Stopper(context, ref);
  const stored = (): Promise<RegressionReport | undefined> => store.records.get(incidentId, 'regression', key);
  /** A second try may end before it is back where the first one was. */
  const keepProgress = async (report: RegressionReport): Promise<void> => {
    const known = await stored();
    const isFurther =
      !known ||
      (known.outcome === 'unfinished' && (report.outcome === 'culprit' || known.reproRuns < report.reproRuns));
    if (isFurther && report.reproRuns > 0) await store.records.put(incidentId, 'regression', report, key);
  };
  const withAgents = {
    stop: stopper.signal,
    namedCommits: async () =>
      (await store.records.values(incidentId, 'finding')).flatMap(({ suspectCommit }) => suspectCommit ?? []),
    foundCulprit: async (report: RegressionReport) => {
      await publish(report);
      stopper.culpritIsKnown = true;
      await stopper.look();
    },
  };
  const alone = {
    namedCulprit: (report: RegressionReport) => store.records.put(incidentId, 'regression', report, key),
  };
  const found = await stopper.during(() =>
    investigateRegression(workspaces, request, {
      memo: memoFor(reproduction),
      report: tell,
      signal,
      failedOnBase: ranking.start,
      interrupted: (report) => keepProgress(report).catch((err) => log.warn({ err })),
      ...(incident.model ? withAgents : alone),
    }).finally(ranking.finished),
  );
  // After a kill or a fault, a search may end before it is back at the culprit that it had named.
  const earlier = await stored();
  const first = found.outcome === 'unfinished' && earlier?.outcome === 'culprit' ? earlier : found;
  const searchAgain = (other: Reproduction, good: string): Promise<RegressionReport> =>
    investigateRegression(
      workspaces,
      { ...request, reproduction: other, good },
      { memo: memoFor(other), report: tell, signal },
    );
  // Doctors are at work with the reproduction as it is.
  const settled = incident.model ? first : await regroupByCulprit(context, file, first, searchAgain);
  const report = await withCulpritsPull(context, file, settled);
  // That the search for a reversal was stopped is no news to agents who know the culprit.
  if (stopper.signal.aborted && stopper.culpritIsKnown) await store.records.put(incidentId, 'regression', report, key);
  else await publish(report);
  const finding = findingOf(report, pass);
  if (finding) await store.records.put(incidentId, 'finding', finding, finding.id);
  else await say(report.summary);

  // The doctors can write a reproduction that does show the bug. One of their own is the proof's to judge.
  if (report.outcome === 'unusable-reproduction' && incident.model && reproduction.author !== 'model') {
    await store.records.put(incidentId, 'reproduction', null, `${pass}-unusable`);
  }
  if (report.outcome === 'does-not-reproduce') return 'no-bug';
  return stopper.signal.aborted ? 'stopped' : 'finished';
}

/** The same for runs of release 0.1.0. False if the bug is not there. */
export async function examineHistory(context: IncidentContext, ref: PassRef): Promise<boolean> {
  return (await searchHistory(context, { ...ref, search: 0 })) !== 'no-bug';
}

export function stopHistory({ store }: IncidentContext, incidentId: string, stop: HistoryStop): Promise<void> {
  return store.records.put(incidentId, 'history-stop', stop);
}

export function recordSearchFailure(context: IncidentContext, incidentId: string, cause: string): Promise<void> {
  const text = context.redact(`The search of the history broke down. ${cause}`);
  return context.store.events.add(incidentId, { actor: REGRESSION_DOCTOR, text });
}
