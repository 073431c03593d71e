import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { buildShop, COUPON_BUG, SHOP_COMMANDS } from '../../examples/shop/build.ts';
import { classify, finding, synthesis, verdict } from '../support/cart.ts';
import { connect } from '../support/connect.ts';
import { call, startModel } from '../support/model.ts';
import { gitIn } from '../support/repo.ts';
import { scratch } from '../support/scratch.ts';
import { createWarroom } from '../support/warroom.ts';

const [model, shop] = await Promise.all([startModel(), buildShop(scratch())]);
// With one commit, no browser runs are spent on a search of the history.
const only = gitIn(shop.dir, 'commit-tree', '-m', 'The shop', 'HEAD^{tree}');
gitIn(shop.dir, 'reset', '-q', only);
const config = {
  projects: { shop: { repo: shop.dir, test: 'node --test test/money.test.js', app: { start: SHOP_COMMANDS.start } } },
  approval: { required: true, hours: 0.0001 },
};
const warroom = createWarroom({ env: model.env, config });
const daemon = await warroom.serve();
const temporal = await connect(warroom);
afterAll(() =>
  temporal
    .close()
    .then(() => daemon.stop())
    .then(model.close),
);

const path = 'public/app.js';
const line =
  readFileSync(join(shop.dir, path), 'utf8')
    .split('\n')
    .findIndex((text) => text.includes('elements.code')) + 1;
const evidence = [{ path, line, quote: 'elements.code' }];
const incident = {};

test("a doctor's browser steps are replayed by the proof, and the document shows the page before and after", async () => {
  const asked = model.script('coupon box', {
    classification: [classify({ surface: 'frontend', doctors: ['frontend-doctor'] })],
    'frontend-doctor': [
      call('browse', { steps: COUPON_BUG.steps }),
      call('edit_file', { path, old_string: 'elements.code', new_string: 'elements.coupon' }),
      finding({ evidence, reproduction: { browser_steps: COUPON_BUG.steps }, fix_files: [path] }),
    ],
    synthesis: [synthesis('frontend-doctor-1', { evidence })],
    verdict: [verdict()],
  });
  Object.assign(incident, await temporal.investigate({ complaint: COUPON_BUG.complaint }));

  expect(asked.find(({ turn }) => turn === 2).last).toContain('TypeError');
  expect(incident).toMatchObject({
    verdict: 'validated',
    proof: { failsBefore: true, passesAfter: true, sandboxed: true },
  });
  const links = [...readFileSync(incident.document, 'utf8').matchAll(/!\[The page \w+ the fix\]\((.+?)\)/g)];
  const [before, after] = links.map(([, link]) => readFileSync(join(dirname(incident.document), link)));
  expect([before, after].map((png) => png.toString('latin1', 1, 4))).toEqual(['PNG', 'PNG']);
  expect(before.equals(after)).toBe(false);
});

test('the gate holds a proven fix past its deadline, and a late approval still ships it', async () => {
  expect(await temporal.client.workflow.getHandle(`approval-${incident.id}`).result()).toMatchObject({
    outcome: 'expired',
  });
  expect((await temporal.show(incident.id)).ship.outcome).toBe('skipped');
  expect((await warroom.json('incidents', 'approve', incident.id)).ship.outcome).toBe('shipped');
});
