import { setTimeout as sleep } from 'node:timers/promises';
import { Hono } from 'hono';
import { collectDefaultMetrics } from 'prom-client';
import { ATTENTIONS } from '../domain/attention.ts';
import { total } from '../domain/budget.ts';
import { VERDICTS } from '../domain/case-file.ts';
import { counter, gauge, registry } from '../services/metrics.ts';
import type { Store } from '../store/store.ts';
import { sumOf, type TallyName } from '../store/tallies.ts';
import { whyDiskIsFull, writtenFolders } from '../workspace/disk.ts';
import type { Backend } from './backend.ts';
import { askTemporalBriefly } from './queries/temporal.ts';

const STORE_MS = 2000;
/** A full disk comes first, since it can stop the others. `/readyz` needs no token, so no path is named. */
const CAUSES = [
  ['disk', 'The disk is full: free some space where the data folder, the wiki and temporary files are.'],
  ['store', 'The store does not answer.'],
  ['temporal', 'Temporal does not answer.'],
] as const;

/** Whether the store and Temporal each answer and the disk has room, now. */
async function probeParts(backend: Backend): Promise<{ store: boolean; temporal: boolean; disk: boolean }> {
  const [store, temporal, full] = await Promise.all([
    Promise.race([
      backend.services.store.ping().then(
        () => true,
        () => false,
      ),
      sleep(STORE_MS, false, { ref: false }),
    ]),
    askTemporalBriefly(backend, ({ client }) =>
      client.workflowService.describeNamespace({ namespace: client.options.namespace }),
    ),
    whyDiskIsFull(writtenFolders(backend.services.settings)),
  ]);
  return { store, temporal: temporal !== null, disk: full === null };
}

type Sample = [labels: Record<string, string>, value: number];

/** Replaces a metric's values. A name that ends in `_total` is a counter's. */
function publish(name: string, help: string, labelNames: string[], samples: Sample[]): void {
  const metric = (name.endsWith('_total') ? counter : gauge)(`warroom_${name}`, help, labelNames);
  metric.reset();
  for (const [labels, value] of samples) metric.inc(labels, value);
}

function publishOne(name: string, help: string, value: number): void {
  publish(name, help, [], [[{}, value]]);
}

async function publishTallies(store: Store): Promise<void> {
  const all = await store.tallies.allTime();
  const agents = [...new Set(all.flatMap(({ name, key }) => (/^agent-|-tokens$/.test(name) ? [key] : [])))];
  const by = (name: TallyName, label: string, keys: readonly string[], more = {}): Sample[] =>
    keys.map((key) => [{ [label]: key, ...more }, sumOf(all, name, key)]);
  const ofAgents = (name: TallyName, more = {}): Sample[] => by(name, 'agent', agents, more);

  publish('incidents_total', 'Finished incidents.', ['verdict'], by('incidents', 'verdict', VERDICTS));
  publish('incidents_awaiting', 'Incidents that await a person.', ['reason'], by('awaiting', 'reason', ATTENTIONS));
  publishOne('pull_requests_total', 'Incidents that reached a pull request.', sumOf(all, 'pull-requests'));
  publishOne('time_to_pull_request_seconds_total', 'The time that they took.', sumOf(all, 'seconds-to-pull-request'));
  publish('spend_dollars_total', 'Spend on models whose price is known.', ['agent'], ofAgents('dollars'));
  publish('unpriced_tokens_total', 'Tokens of models whose price is unknown.', ['agent'], ofAgents('unpriced-tokens'));
  const tokens = (['input', 'output'] as const).flatMap((kind) => ofAgents(`${kind}-tokens`, { kind }));
  publish('tokens_total', 'Tokens of model calls.', ['agent', 'kind'], tokens);
  const runs = [...ofAgents('agent-passes', { result: 'passed' }), ...ofAgents('agent-failures', { result: 'failed' })];
  publish('agent_runs_total', 'Runs of agents. One passes if it submits its form.', ['agent', 'result'], runs);
}

async function publishWork(store: Store): Promise<void> {
  const [unfinished, queued, reviews, backlog] = await Promise.all([
    store.incidentLists.countRunning(),
    store.queue.waiting(),
    store.reviews.counts(),
    store.deliveries.backlog(),
  ]);
  publishOne('incidents_running', 'Incidents under way.', Math.max(0, unfinished - queued.length));
  publishOne('incidents_queued', 'Incidents that wait for a slot or for budget.', queued.length);
  const ended = reviews.flatMap(({ state, verdict, count }): Sample[] =>
    verdict ? [[{ state, verdict }, count]] : [],
  );
  publish('reviews_total', 'Reviews that have a verdict.', ['state', 'verdict'], ended);
  publishOne(
    'reviews_running',
    'Reviews under way.',
    total(reviews, (row) => (row.state === 'running' ? row.count : 0)),
  );
  const deliveries = (['pending', 'failed'] as const).map((state): Sample => [{ state }, backlog[state]]);
  publish('deliveries', 'What webhooks have asked for that is not done.', ['state'], deliveries);
  const ageMs = backlog.oldestAt ? Date.now() - Date.parse(backlog.oldestAt) : 0;
  publishOne('oldest_delivery_seconds', 'Age of the oldest pending delivery.', Math.max(0, ageMs / 1000));
}

/** The figures come from the store, so they cover every worker and outlive a restart. */
async function collectMetrics(backend: Backend): Promise<{ type: string; text: string }> {
  if (!registry.getSingleMetric('process_cpu_seconds_total')) collectDefaultMetrics({ register: registry });
  const parts = await probeParts(backend);
  const up = Object.entries(parts).map(([part, answers]): Sample => [{ part }, Number(answers)]);
  publish('up', 'Whether the part answers.', ['part'], up);
  if (parts.store) await Promise.all([publishTallies(backend.services.store), publishWork(backend.services.store)]);
  return { type: registry.contentType, text: await registry.metrics() };
}

export function monitoringRoutes(backend: Backend): Hono {
  return new Hono()
    .get('/healthz', (c) => c.json({ status: 'ok' }))
    .get('/readyz', async (c) => {
      const parts = await probeParts(backend);
      const cause = CAUSES.find(([part]) => !parts[part])?.[1];
      return cause ? c.json({ status: 'unavailable', ...parts, cause }, 503) : c.json({ status: 'ok', ...parts });
    })
    .get('/metrics', async (c) => {
      const { type, text } = await collectMetrics(backend);
      return c.body(text, 200, { 'content-type': type });
    });
}
