import { nextScheduledRuns } from '../../daemon/schedules.ts';
import { ATTENTIONS } from '../../domain/attention.ts';
import { VERDICTS } from '../../domain/case-file.ts';
import { type ListedIncident, withStates } from '../../incident/states.ts';
import type { Store } from '../../store/store.ts';
import { sumOf, type Tally, type TallyName } from '../../store/tallies.ts';
import type { Backend } from '../backend.ts';
import type { Day, Overview, RunningIncident } from '../schemas/overview.ts';
import { askTemporalBriefly } from './temporal.ts';

const SHOWN = 10;
const DAYS = 30;
const UNPOSTED_DAYS = 7;
const DAY_MS = 86_400_000;

function byKey<Key extends string>(tallies: Tally[], name: TallyName, keys: readonly Key[]): Record<Key, number> {
  return Object.fromEntries(keys.map((key) => [key, sumOf(tallies, name, key)])) as Record<Key, number>;
}

async function lastDays(store: Store): Promise<Day[]> {
  const today = Date.now();
  const dayOf = (ago: number): string => new Date(today - ago * DAY_MS).toISOString().slice(0, 10);
  const names: TallyName[] = ['incidents', 'pull-requests', 'seconds-to-pull-request', 'dollars', 'unpriced-tokens'];
  const all = await store.tallies.since(dayOf(DAYS - 1), names);
  return Array.from({ length: DAYS }, (_, index) => {
    const day = dayOf(DAYS - 1 - index);
    const tallies = all.filter(({ at }) => at === day);
    const pullRequests = sumOf(tallies, 'pull-requests');
    return {
      day,
      outcomes: byKey(tallies, 'incidents', VERDICTS),
      pullRequests,
      secondsToPullRequest: pullRequests ? sumOf(tallies, 'seconds-to-pull-request') / pullRequests : null,
      costUsd: sumOf(tallies, 'dollars'),
      unpricedTokens: sumOf(tallies, 'unpriced-tokens'),
    };
  });
}

async function runningNow(store: Store): Promise<Overview['running']> {
  const { incidentLists, reviews, queue, events } = store;
  const [total, rows, waiting, running] = await Promise.all([
    incidentLists.countRunning(),
    incidentLists.list({ state: 'running', limit: SHOWN }).then((found) => withStates(store, found)),
    queue.waiting(),
    reviews.list({ state: 'running', limit: SHOWN }),
  ]);
  const describe = async (row: ListedIncident): Promise<RunningIncident> => {
    const [last] = await events.latest(row.id, 1);
    const latest = last ? { at: last.at, actor: last.actor, text: last.text } : null;
    return { ...row, queued: waiting.includes(row.id), latest };
  };
  return { total, incidents: await Promise.all(rows.map(describe)), reviews: running };
}

/** Each list holds its newest few; the counts are whole. */
export async function showOverview(backend: Backend): Promise<Overview> {
  const { store, settings } = backend.services;
  const [totals, incidents, failedDeliveries, unposted, running, scheduled, days] = await Promise.all([
    store.tallies.allTime(),
    store.incidentLists.list({ state: 'awaiting', limit: SHOWN }).then((found) => withStates(store, found)),
    store.deliveries.list({ state: 'failed', limit: SHOWN }),
    store.reviews.unposted(new Date(Date.now() - UNPOSTED_DAYS * DAY_MS).toISOString()),
    runningNow(store),
    askTemporalBriefly(backend, nextScheduledRuns),
    lastDays(store),
  ]);
  return {
    projects: Object.keys(settings.config.projects),
    incidentCount: sumOf(totals, 'incidents') + running.total,
    awaiting: { total: sumOf(totals, 'awaiting'), counts: byKey(totals, 'awaiting', ATTENTIONS), incidents },
    failedDeliveries,
    unpostedReviews: unposted.slice(0, SHOWN),
    running,
    scheduled,
    days,
  };
}
