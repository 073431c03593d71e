import { expect, test } from 'vitest';
import { parseIncidentRequest } from '../../src/domain/request.ts';
import { ensureIncident } from '../../src/incident/intake.ts';
import { planShipment, proveShipment } from '../../src/incident/shipping/plan.ts';
import { diffTrees, overlay } from '../../src/workspace/git/trees.ts';
import { startBackend } from '../support/backend.ts';
import { createCart, edit, TEST, writeTest } from '../support/cart.ts';
import { shippedCase } from '../support/case-file.ts';
import { storeTicket } from '../support/stored-runs.ts';

test('a fix made at a release is proven on the default branch, and keeps what its test file has gained', async () => {
  const path = 'test/totals.js';
  const released = '// Totals.\n\n\n\n// More.\n';
  const cart = createCart({ regression: false, files: { [path]: released } });
  cart.git('tag', 'v1.0.0');
  const head = cart.commit('Test more', { [path]: `// Since the release.\n${released}` });
  const { services } = await startBackend(
    { projects: { shop: { repo: cart.dir, test: TEST } } },
    { PATH: process.env.PATH },
  );
  const { store, projects } = services;
  const { id: ticket } = await storeTicket(store, 'first');
  await store.deliveries.setFiring('shop', ticket, { at: new Date().toISOString(), releases: ['shop@1.0.0'] });
  const request = parseIncidentRequest({ project: 'shop', ticket });
  const { incident } = await ensureIncident(services, { request, id: 'first', workflowId: 'first' });
  const { base } = incident;
  expect(base).toBe(cart.head);

  // Only the proof at the release is made up.
  const mirror = await projects.mirrorAt(incident);
  const files = [{ path, content: released + writeTest.args.content }];
  const reproduction = { kind: 'command', author: 'operator', command: `node ${path}`, files };
  const tree = await overlay(mirror, base, [edit().args, ...files]);
  const { proof: made, synthesis, judgement } = shippedCase();
  const proof = { ...made, base, tree, diff: await diffTrees(mirror, base, tree), reproduction, flags: [] };
  for (const [kind, value] of Object.entries({ proof, synthesis, judgement, reproduction })) {
    await store.records.put('first', kind, value, 1);
  }
  const context = { ...services, signal: new AbortController().signal, attempt: 1 };
  const attempt = { incidentId: 'first', attempt: 'ship' };
  expect((await planShipment(context, attempt)) ?? (await proveShipment(context, attempt))).toBeNull();

  const plan = await store.records.get('first', 'shipping-plan', 'ship');
  expect(plan.proof).toMatchObject({ outcome: 'proven', base: head });
  expect(String(await mirror.readFile(plan.proof.tree, path))).toBe(`// Since the release.\n${files[0].content}`);
});
