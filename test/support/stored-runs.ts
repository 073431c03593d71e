// Runs written straight into a store, for what only reads them.
import { attentionOf } from '../../src/domain/attention.ts';
import { documentPath } from '../../src/incident/document.ts';
import { renderDocument } from '../../src/render/document.ts';
import { nextStep } from '../../src/render/next-step.ts';
import { writeAtomically } from '../../src/store/shared/write-atomically.ts';
import { emptyCase } from './case-file.ts';
import { tracked } from './findings.ts';

const later = (time, seconds) => new Date(Date.parse(time) + seconds * 1000).toISOString();

/** One turn: a model call and a tool call, in both of which `text` is said. Returns the agent's id. */
export async function storeAgent(store, { runId, at, name = 'backend-doctor', role = 'doctor', text = 'The cart.' }) {
  const brief = { id: `${runId}-${name}`, runId, definition: { name, role, prompt: text }, orders: text };
  const call = { id: 'c1', name: 'read_file', input: { path: text } };
  const usage = { inputTokens: 12_000, outputTokens: 800, cachedTokens: 9000, costUsd: 0.05 };
  const reply = { model: 'compatible/scripted', text, calls: [call], native: null, usage };
  const during = (from, to) => ({ turn: 1, startedAt: later(at, from), endedAt: later(at, to) });
  await store.agents.add(brief);
  await store.agents.addStep(brief, { kind: 'model', notice: null, reply, ...during(1, 5) });
  const result = { text, isError: false };
  await store.agents.addStep(brief, { kind: 'tool', position: 0, call, result, workspace: null, ...during(5, 6) });
  await store.agents.end(brief.id, { kind: 'submitted', detail: '' });
  return brief.id;
}

/** Stores a case file of `case-file.ts` as its last pass left it, with its document if it has finished. */
export async function storeCase({ store, settings }, file) {
  const { incident, judgement, shipment, finishedAt } = file;
  const { id } = incident;
  await store.incidents.add(incident, { workflowId: `incident-${id}`, requestHash: id, signature: '' });
  for (const kind of ['classification', 'regression', 'synthesis', 'proof', 'judgement', 'shipment', 'delivery']) {
    if (file[kind]) await store.records.put(id, kind, file[kind], 1);
  }
  for (const event of file.timeline) await store.events.add(id, event);
  if (!finishedAt) return;
  const attention = attentionOf(file);
  await store.incidents.finish(id, finishedAt, {
    verdict: judgement?.verdict ?? 'inconclusive',
    rootCause: file.synthesis?.rootCause ?? null,
    severity: file.classification?.severity,
    attention,
    awaiting: attention && nextStep(file),
    pullRequest: shipment?.outcome === 'shipped' ? { url: shipment.url, at: finishedAt } : undefined,
  });
  await writeAtomically(documentPath(settings, incident), renderDocument(file));
}

/** A finished review with three findings, in which `text` stands wherever a model or a repository has its say. */
export async function storeReview(store, { id, openedAt = new Date().toISOString(), text = 'Count the quantity' }) {
  const commit = { sha: '5'.repeat(40), subject: text };
  const scope = { kind: 'branch', title: text, series: id, head: '5'.repeat(40), commits: [commit], pull: null };
  await store.reviews.add({ id, name: id, openedAt, project: emptyCase().incident.project, scope }, `review-${id}`);
  const quote = `sum += item.price; // ${text}`;
  const excerpt = { firstLine: 8, lines: [`// ${text}`, 'for (const item of items) {', quote, '}', 'return sum;'] };
  const said = { why: text, fix: text, quote, excerpt, commit };
  const outcome = {
    verdict: 'changes-requested',
    grade: 3,
    summary: text,
    doneWell: [text],
    requirements: [{ requirement: text, status: 'met', note: text }],
    findings: [
      tracked({ ...said, priority: 'P1', replacement: 'sum += item.price * item.quantity;', proven: true }),
      tracked({
        ...said,
        identity: 'cd34',
        number: 2,
        title: 'The code is not checked',
        foundBy: ['security-reviewer'],
      }),
      tracked({
        ...said,
        identity: 'ef56',
        number: 3,
        title: text,
        priority: 'P3',
        state: 'pre-existing',
        question: true,
      }),
    ],
    resolved: [tracked({ identity: '7890', number: 4, title: 'The cart may be empty', state: 'resolved' })],
    rejected: [{ ...tracked({ title: text }), reason: text }],
    contradictions: [],
    nitsLeftOut: 0,
    files: [
      { path: 'cart.js', status: 'reviewed', reason: '' },
      { path: 'logo.png', status: 'skipped', reason: 'It is binary.' },
    ],
    participants: [{ name: 'security-reviewer', kind: 'reviewer', status: 'reviewed', reason: '' }],
    gaps: [],
    notes: [text],
  };
  await store.records.put(id, 'review-outcome', outcome);
  await store.reviews.finish(id, 'finished', outcome);
}

export function storeTicket(store, key, fields = {}) {
  const ticket = { title: 'The total is wrong', body: '', kind: 'bug', priority: 'high', labels: ['checkout'] };
  return store.tickets.ensure('shop', { ...ticket, key, creator: { name: 'operator', kind: 'person' }, ...fields });
}
