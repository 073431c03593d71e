import { parseIncidentRequest } from '../../src/domain/request.ts';
import { loadCaseFile } from '../../src/incident/case-file.ts';
import { closeIncident } from '../../src/incident/close.ts';
import { ensureIncident } from '../../src/incident/intake.ts';
import { commitShipment, openPullRequest, pushShipment, recordShipment } from '../../src/incident/shipping/deliver.ts';
import { closeOutTicket } from '../../src/incident/tickets.ts';
import { diffTrees, overlay } from '../../src/workspace/git/trees.ts';
import { startBackend } from './backend.ts';
import { createCart, edit, writeTest } from './cart.ts';
import { shippedCase } from './case-file.ts';
import { storeTicket } from './stored-runs.ts';

/** The cart's fix in an open pull request on the local forge, with a ticket. Only its first proof is made up. */
export async function shippedFix({ project = {}, env = {} } = {}) {
  const cart = createCart({ regression: false });
  const config = { projects: { shop: { repo: cart.dir, ...project } } };
  const backend = await startBackend(config, { PATH: process.env.PATH, ...env });
  const { services } = backend;
  const { store, projects } = services;
  const context = { ...services, signal: new AbortController().signal, attempt: 1 };
  const open = async (id, asked) => {
    const request = parseIncidentRequest({ project: 'shop', ...asked });
    return (await ensureIncident(services, { request, id, workflowId: id })).incident;
  };
  const { id: ticket } = await storeTicket(store, 'first');
  const incident = await open('first', { ticket });
  const mirror = await projects.mirrorAt(incident);

  const { base } = incident;
  const tree = await overlay(mirror, base, [edit().args, writeTest.args]);
  const reproduction = {
    kind: 'command',
    author: 'operator',
    command: 'node test/quantity.js',
    files: [writeTest.args],
  };
  const diff = await diffTrees(mirror, base, tree);
  const { proof: made, synthesis, judgement } = shippedCase();
  const proof = { ...made, base, tree, diff, reproduction, flags: [] };
  for (const [kind, value] of Object.entries({ proof, synthesis, judgement, reproduction })) {
    await store.records.put('first', kind, value, 1);
  }
  const attempt = { incidentId: 'first', attempt: 'ship' };
  const plan = { base, diff, proof, amended: false, message: 'Fix the total\n', date: incident.openedAt, pushed: null };
  await store.records.put('first', 'shipping-plan', plan, 'ship');
  await commitShipment(context, attempt);
  await pushShipment(context, attempt);
  const { shipment } = await recordShipment(context, attempt, await openPullRequest(context, attempt));
  const settle = async () => {
    await closeOutTicket(context, { incidentId: 'first' });
    await closeIncident(context, 'first');
  };
  await settle();
  cart.git('fetch', '-q', mirror.dir, `${shipment.branch}:fix`);
  const tracker = await projects.tracker(incident.project);
  const file = (id = 'first') => loadCaseFile(store, id);
  return { ...backend, cart, context, store, mirror, incident, shipment, ticket, tracker, open, settle, file };
}
